import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { checkType, ELEMENT_TYPES, type Elements, type ElementType, Sink } from "../../kernels/elements";
import { ofSizes } from "../../partition/contiguous";
import { collective } from "./collective";
import { copyToSink, naturalType, unplaced } from "./create";
import { arrayLayout } from "./distribution";
import { OwnedStore } from "./store";

interface Share {
  readonly length: number;
  readonly type: number;
  readonly plain: boolean;
}

/** The one type that suits all shares. Plain arrays of numbers, and empty ones, go with whatever the rest have. */
function commonType(call: string, shares: readonly Share[]): ElementType {
  const types = new Set(shares.filter((share) => !share.plain).map((share) => ELEMENT_TYPES[share.type]!));
  if (types.size > 1) {
    const names = [...types].map((type) => type.name).join(" and ");
    throw new ArgumentError(`${call}: the locations hold different kinds of array (${names}); pass type to choose one`);
  }
  const plain = shares.filter((share) => share.plain && share.length > 0);
  if (plain.some((share) => ELEMENT_TYPES[share.type] === Array)) return Array;
  return plain.length > 0 ? Float64Array : ([...types][0] ?? Float64Array);
}

/** Collective. An array whose part on each rank is a copy of that rank's `values`. */
export async function concatenated<T>(call: string, gang: Gang, values: Elements<T>, type?: ElementType) {
  if (type !== undefined) checkType(`${call}: type`, type);
  const result = OwnedStore.pending<T>(gang, unplaced(gang));
  const own = { length: values.length, type: ELEMENT_TYPES.indexOf(naturalType(values)), plain: Array.isArray(values) };
  await collective(call, { reads: [], writes: [result] }, async (team) => {
    const shares = await team.allGather<Share>(own);
    const partition = ofSizes(shares.map((share) => share.length));
    const sink = Sink.of<T>(call, values.length, type ?? commonType(call, shares));
    copyToSink(sink, values);
    result.adopt(sink.values, arrayLayout(gang, partition.length, partition));
    result.part.untyped = type === undefined && shares.every((share) => share.plain);
  });
  return result;
}
