import { exchangeAndAgree } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import { positionIn } from "../../kernels/search";
import type { Domain } from "../../partition/domain";
import type { SortedRows } from "./assembly";
import { allocateRows } from "./compressed-rows";
import { Ghosts } from "./ghosts";
import { free } from "./memory";
import type { SparseShape, SparseShard } from "./shard";

/** A function from a global index to its position in `own`, or -1. */
export function finderIn(own: Domain): (index: number) => number {
  if (!own.isRange) return (index) => own.indexOf(index);
  const { start, size } = own;
  return (index) => (index >= start && index - start < size ? index - start : -1);
}

/** Counts the entries outside the owned columns, and finds how far the others lie from the diagonal. */
function survey({ offsets, cols, values }: SortedRows, localOf: (col: number) => number) {
  let [outerEntries, outerRowCount, reach] = [0, 0, 0];
  let allFinite = true;
  for (let row = 0; row + 1 < offsets.length; row++) {
    const before = outerEntries;
    for (let k = offsets[row]!, end = offsets[row + 1]!; k < end; k++) {
      const local = localOf(cols[k]!);
      allFinite &&= Number.isFinite(values[k]);
      if (local < 0) outerEntries++;
      else reach = Math.max(reach, Math.abs(local - row));
    }
    if (outerEntries > before) outerRowCount++;
  }
  return { outerEntries, outerRowCount, reach, allFinite };
}

/** The distinct columns outside the owned ones, ascending. */
function foreignColumns({ offsets, cols }: SortedRows, localOf: (col: number) => number, count: number): Int32Array {
  const all = new Int32Array(count);
  for (let k = 0, at = 0, end = offsets.at(-1)!; k < end; k++) if (localOf(cols[k]!) < 0) all[at++] = cols[k]!;
  all.sort();
  const distinct = all.filter((col, k) => col !== all[k - 1]);
  free(all);
  return distinct;
}

function fillParts(
  { offsets, cols, values }: SortedRows,
  { inner, outer, outerRows }: Pick<SparseShard, "inner" | "outer" | "outerRows">,
  localOf: (col: number) => number,
  ghostOf: (col: number) => number,
): void {
  for (let row = 0, near = 0, far = 0, listed = 0; row + 1 < offsets.length; row++) {
    for (let k = offsets[row]!, end = offsets[row + 1]!; k < end; k++) {
      const local = localOf(cols[k]!);
      if (local >= 0) {
        inner.steps[near] = local - row;
        inner.values[near++] = values[k]!;
      } else {
        outer.steps[far] = ghostOf(cols[k]!) - listed;
        outer.values[far++] = values[k]!;
      }
    }
    inner.offsets[row + 1] = near;
    if (far === outer.offsets[listed]) continue;
    outerRows[listed++] = row;
    outer.offsets[listed] = far;
  }
}

/** Collective. Splits assembled rows, which it uses up, by who owns their columns, and tells the owners what is needed. */
export async function splitRows(team: Team, shape: SparseShape, rows: SortedRows): Promise<SparseShard> {
  const { offsets, cols, values } = rows;
  const { colLayout, rowLayout } = shape;
  const localOf = finderIn(colLayout.localCols);
  const { outerEntries, outerRowCount, reach, allFinite } = survey(rows, localOf);
  const foreign = foreignColumns(rows, localOf, outerEntries);

  const byOwner = [...Map.groupBy(foreign, (col) => colLayout.ownerOf(0, col))].sort(([a], [b]) => a - b);
  const wanted = new Map(byOwner.map(([owner, list]) => [owner, Int32Array.from(list)]));
  const ghostCols = Int32Array.from(byOwner.flatMap(([, list]) => list));
  const ghostNumbers = new Int32Array(foreign.length);
  for (const [ghost, col] of ghostCols.entries()) ghostNumbers[positionIn(foreign, col)] = ghost;

  const entries = offsets.at(-1)!;
  const inner = allocateRows(offsets.length - 1, entries - outerEntries, reach);
  const outer = allocateRows(outerRowCount, outerEntries, Math.max(outerRowCount, foreign.length));
  const outerRows = new Int32Array(outerRowCount);
  fillParts(rows, { inner, outer, outerRows }, localOf, (col) => ghostNumbers[positionIn(foreign, col)]!);
  free(offsets, cols, values);

  const { received, total } = await exchangeAndAgree(team, wanted, entries, (a, b) => a + b);
  const mirrors = new Map([...received].map(([rank, asked]) => [rank, asked.map(localOf)]));
  const ghosts = new Ghosts(new Map(byOwner.map(([owner, list]) => [owner, list.length])), mirrors, 0);
  return { rowLayout, colLayout, entryCount: total, isFinite: allFinite, inner, outer, outerRows, ghosts, ghostCols };
}
