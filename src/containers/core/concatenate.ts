import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { checkType, ELEMENT_TYPES, type ElementType, Sink } from "../../kernels/elements";
import { ofSizes } from "../../partition/contiguous";
import { collective } from "./collective";
import { checkData, copyToSink, naturalType, unplaced } from "./create";
import { arrayLayout } from "./distribution";
import { OwnedStore } from "./store";

type Share = readonly [length: number, type: number, plain: boolean];

/** The one type that suits all shares. Plain arrays of numbers, and empty ones, go with whatever the rest have. */
function commonType(call: string, shares: readonly Share[]): ElementType {
  const types = new Set(shares.filter(([, , plain]) => !plain).map(([, type]) => ELEMENT_TYPES[type]!));
  if (types.size > 1) {
    const names = [...types].map((type) => type.name).join(" and ");
    throw new ArgumentError(`${call}: the locations hold different kinds of array (${names}); pass type to choose one`);
  }
  const plain = shares.filter(([length, , plain]) => plain && length > 0);
  if (plain.some(([, type]) => ELEMENT_TYPES[type] === Array)) return Array;
  return plain.length > 0 ? Float64Array : ([...types][0] ?? Float64Array);
}

/** Collective. An array whose part on each rank is a copy of that rank's `data`. */
export async function concatenated<T>(call: string, gang: Gang, data: ArrayLike<T>, type?: ElementType) {
  const result = OwnedStore.pending<T>(gang, unplaced(gang));
  const check = () => (type === undefined ? undefined : checkType(`${call}: type`, type).name);
  await collective(call, { reads: [], writes: [result], check }, async (members) => {
    const values = checkData(`${call}: values`, data);
    const kind = ELEMENT_TYPES.indexOf(naturalType(values));
    const shares = await members.allGather<Share>([values.length, kind, Array.isArray(values)]);
    const partition = ofSizes(shares.map(([length]) => length));
    const sink = Sink.of<T>(call, values.length, type ?? commonType(call, shares));
    copyToSink(sink, values);
    result.adopt(sink.values, arrayLayout(gang, partition.length, partition));
    result.part.untyped = type === undefined && shares.every(([, , plain]) => plain);
  });
  return result;
}
