import { formatBytes } from "../../../actors/base/bytes";
import { LimitError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { settingsOf } from "../../../actors/gang/internals";
import type { Team } from "../../../actors/team/team";
import { FormatError } from "../../formats/errors";
import { warnOnce } from "../../formats/warn";
import {
  allocate,
  checkCapacity,
  copyInto,
  type Elements,
  type ElementType,
  toPlain,
  typeOf,
} from "../../kernels/elements";
import type { Layout } from "../core/layout";

export type Numeric = number | bigint;

export const holdsBigInts = (type: ElementType) => type === BigInt64Array || type === BigUint64Array;
export const holdsFloats = (type: ElementType) =>
  type === Float64Array || type === Float32Array || type === Float16Array;

/** A file's numbers as `type`. A narrower float may round a float; any other change of value is refused. */
export function convert(path: string, values: Elements<Numeric>, type: ElementType): Elements<Numeric> {
  const from = typeOf(values);
  if (from === type) return values;
  if (type === Array) return toPlain(values);
  const result = allocate<Numeric>(type, values.length);
  const toBigInt = holdsBigInts(type);
  if (holdsBigInts(from) === toBigInt) copyInto(result, values);
  else {
    for (let at = 0; at < values.length; at++) {
      const value = values[at]!;
      result[at] = toBigInt ? BigInt(Number.isSafeInteger(value) ? value : 0) : Number(value);
    }
  }
  if (type === Float64Array && !holdsBigInts(from)) return result;

  const mayRound = holdsFloats(type) && holdsFloats(from);
  for (let at = 0; at < values.length; at++) {
    const [before, after] = [values[at]!, result[at]!];
    // Relations compare a number with a bigint exactly.
    if (mayRound ? Number.isFinite(before) === Number.isFinite(after) : before <= after && before >= after) continue;
    const way = `give another type${holdsBigInts(from) ? `, such as ${from.name}` : ""}`;
    throw new FormatError(path, undefined, `it holds ${before}, which a ${type.name} cannot; ${way}`);
  }
  return result;
}

/** Collective. Text does not say whether its numbers are integers, so `convert` lets a narrower float round them. */
export async function warnOfRoundedIntegers(
  team: Team,
  path: string,
  read: Elements<Numeric>,
  kept: Elements<Numeric>,
) {
  const type = typeOf(kept);
  if (type !== Float32Array && type !== Float16Array) return;
  let rounded: Numeric | undefined;
  for (let at = 0; at < read.length && rounded === undefined; at++) {
    if (read[at] !== kept[at] && Number.isSafeInteger(read[at])) rounded = read[at];
  }
  const first = await team.agree(rounded, (a, b) => a ?? b);
  if (first !== undefined)
    warnOnce(team.parent, `${path}: a ${type.name} rounds integers such as ${first}; give a wider type`);
}

/** Refuses, on every location alike, a size that a header declares and that some location has no room for. */
export function checkRoom(gang: Gang, place: string, layout: Layout, bytesPerElement: number, way = ""): void {
  const largest = layout.largestSize;
  const { memory } = settingsOf(gang);
  if (largest * bytesPerElement > memory) {
    throw new LimitError(
      `${place}: a dense ${layout.shape} matrix takes ${formatBytes(largest * bytesPerElement)} on one location, which ` +
        `may use ${formatBytes(memory)}; use more hosts, or raise PARAGANG_MEMORY${way}`,
    );
  }
  if (bytesPerElement === 8) checkCapacity(Float64Array, largest);
}
