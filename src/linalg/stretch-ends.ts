// Each location's stretch of a tridiagonal system leaves two equations, in its first and last unknown and their outer
// neighbours. Two adjoining stretches make a longer one in the same way, so the ends are solved along a tree.

import { COEFFICIENTS, rotate, type Stretch } from "../kernels/dense/tridiagonal";
import type { Domain } from "../partition/domain";
import { SingularMatrixError } from "./errors";
import type { Context } from "./operation";

/** A pivot this small beside its column, once rows are scaled to 1, is taken for rounding error. */
export const TOLERANCE = 16 * Number.EPSILON;

/** Equations, end to end: each has a coefficient for each of `unknowns`, and then the right-hand sides. */
interface Equations {
  readonly unknowns: readonly number[];
  /** Their share in the size of each unknown's column. */
  readonly sizes: readonly number[];
  readonly data: Float64Array;
}

/** The equations that the rows `start..end` leave. */
interface Ends extends Equations {
  readonly start: number;
  readonly end: number;
}

/** The right-hand sides' values of some unknowns, by index. */
type Solved = Map<number, Float64Array>;

/** The equations of `parts` in the columns of `unknowns`. A term in any other unknown must be zero. */
function combined(parts: readonly Equations[], unknowns: readonly number[], sides: number): Equations {
  const rows: number[] = [];
  const sizes = unknowns.map(() => 0);
  for (const part of parts) {
    const columns = unknowns.map((unknown) => part.unknowns.indexOf(unknown));
    for (const [k, column] of columns.entries()) sizes[k]! += part.sizes[column] ?? 0;
    for (let at = 0, terms = part.unknowns.length; at < part.data.length; at += terms + sides) {
      for (const column of columns) rows.push(column < 0 ? 0 : part.data[at + column]!);
      for (let side = 0; side < sides; side++) rows.push(part.data[at + terms + side]!);
    }
  }
  return { unknowns, sizes, data: Float64Array.from(rows) };
}

/** Rotates the `inner` unknowns out of the equations. Returns what is left, and what finds them once the rest is known. */
function eliminate(call: string, parts: readonly Equations[], inner: number[], outer: number[], sides: number) {
  const { unknowns, sizes, data } = combined(parts, [...inner, ...outer], sides);
  const width = unknowns.length + sides;
  for (const [k, unknown] of inner.entries()) {
    for (let at = (k + 1) * width; at < data.length; at += width) rotate(data, k * width, at, k, width);
    if (Math.abs(data[k * width + k]!) <= TOLERANCE * sizes[k]!) throw new SingularMatrixError(call, unknown);
  }
  function substitute(solved: Solved): void {
    for (let k = inner.length - 1; k >= 0; k--) {
      const row = data.subarray(k * width, (k + 1) * width);
      const values = row.slice(unknowns.length).map((right, side) => {
        let rest = right;
        for (let j = k + 1; j < unknowns.length; j++) rest -= row[j]! * (solved.get(unknowns[j]!)?.[side] ?? 0);
        return rest / row[k]!;
      });
      solved.set(inner[k]!, values);
    }
  }
  return { left: combined([{ unknowns, sizes, data: data.subarray(inner.length * width) }], outer, sides), substitute };
}

const edgesOf = ({ start, end }: Pick<Ends, "start" | "end">) => [...new Set([start, end - 1])];
const termsOf = (rows: Pick<Ends, "start" | "end">) => [rows.start - 1, ...edgesOf(rows), rows.end];

/**
 * Collective. The values of the first and last unknown of this location's `rows`, and of their outer neighbours. Ranks
 * hold consecutive rows in order, and each sends O(log P) messages.
 */
export async function solveEnds({ call, gang }: Context, rows: Domain, stretch: Stretch): Promise<Solved> {
  const { rank, size } = gang;
  const { sides, outer, outerColumns, singular } = stretch;
  if (singular >= 0) throw new SingularMatrixError(call, rows.start + singular);
  // An equation of a stretch has room for more terms than it uses.
  const padded = Array.from({ length: COEFFICIENTS }, (_, k) => termsOf(rows)[k] ?? Number.NaN);
  let ends: Ends | undefined =
    rows.size === 0
      ? undefined
      : { start: rows.start, end: rows.end, unknowns: padded, sizes: outerColumns, data: outer };

  const waysBack: ((solved: Solved) => unknown)[] = [];
  let bit = 1;
  for (; bit < size && (rank & bit) === 0; bit <<= 1) {
    const child = rank + bit;
    if (child >= size) continue;
    const later = await gang.recv<Ends | undefined>(child);
    if (later === undefined) continue;
    waysBack.push((solved) =>
      gang.send(child, new Map([...solved].filter(([unknown]) => termsOf(later).includes(unknown)))),
    );
    if (ends === undefined) {
      ends = later;
      continue;
    }
    const span: Pick<Ends, "start" | "end"> = { start: ends.start, end: later.end };
    const inner = [ends.end - 1, later.start].filter((unknown) => !edgesOf(span).includes(unknown));
    const { left, substitute } = eliminate(call, [ends, later], inner, termsOf(span), sides);
    waysBack.push(substitute);
    ends = { ...left, ...span };
  }

  let solved: Solved = new Map();
  if (rank > 0) await gang.send(rank - bit, ends);
  if (ends === undefined) return solved;
  if (rank > 0) solved = await gang.recv<Solved>(rank - bit);
  else eliminate(call, [ends], edgesOf(ends), [], sides).substitute(solved);
  for (const wayBack of waysBack.reverse()) await wayBack(solved);
  return solved;
}
