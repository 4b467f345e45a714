import { probeOf } from "../../../actors/gang/internals";
import { positionIn } from "../../kernels/search";
import { boundsOf } from "../storage/columns";
import type { Site } from "../storage/site";
import { degreesOf, type SimpleRows, simpleRows } from "./simple-view";

/** Rows of upward edges, those that lead to a greater (degree, index). No such row is longer than sqrt(2m). */
type UpwardRows = Pick<SimpleRows, "offsets" | "targets" | "ways">;

export interface Triangles {
  /** Found by this location. Each triangle is found once in the gang. */
  readonly count: number;
  /** Distinct neighbours, by local number. */
  readonly degrees: Int32Array;
}

/**
 * Collective. Finds the triangles of the graph made simple and undirected, each at its lowest corner. A location
 * borrows the rows of its ghosts from one owner at a time. With `links`, each corner's entry gains the number of
 * directions in which the opposite side exists.
 */
export async function findTriangles(site: Site, links?: Float64Array): Promise<Triangles> {
  const { team, ghosts, indices } = site;
  const probe = probeOf(team.parent);
  const simple = simpleRows(site);
  const degrees = degreesOf(simple, indices.length);
  await ghosts.refresh(team, degrees);
  const upward = upwardRows(simple, degrees, indices);

  const findLocal = finderOf(site);

  // In the round of shift s a location lends to the rank s ahead, and borrows from the one s behind, if they are neighbours.
  const { rank, size, gang } = team;
  const lending = new Map(ghosts.plan.targets.map((borrower, k) => [(borrower - rank + size) % size, k]));
  const borrowing = new Map(ghosts.plan.sources.map((lender, k) => [(rank - lender + size) % size, k]));
  const shifts = [...new Set([0, ...lending.keys(), ...borrowing.keys()])].sort((a, b) => a - b);
  let count = 0;
  for (const [round, shift] of shifts.entries()) {
    const end = probe.begin("superstep", "triangles");
    const [target, source] = [lending.get(shift), borrowing.get(shift)];
    if (shift === 0) count += closeWedges(upward, upward, 0, indices.length, links);
    if (target !== undefined)
      await gang.send(ghosts.plan.targets[target]!, lend(upward, ghosts.mirrors[target]!, indices));
    if (source !== undefined) {
      const borrowed = filterRows(await gang.recv<UpwardRows>(ghosts.plan.sources[source]!), findLocal);
      count += closeWedges(upward, borrowed, ghosts.starts[source]!, indices.length, links);
    }
    end();
    probe.progress("triangles: rounds", round + 1, shifts.length);
  }
  if (links !== undefined) await ghosts.addToOwners(team, links, links);
  return { count, degrees };
}

/** Keeps the edges for which `newTarget` gives a target, in place. */
function filterRows(
  { offsets, targets, ways }: UpwardRows,
  newTarget: (row: number, target: number) => number,
): UpwardRows {
  let kept = 0;
  for (let row = 0, edge = 0; row + 1 < offsets.length; row++) {
    for (; edge < offsets[row + 1]!; edge++) {
      const target = newTarget(row, targets[edge]!);
      if (target < 0) continue;
      ways[kept] = ways[edge]!;
      targets[kept++] = target;
    }
    offsets[row + 1] = kept;
  }
  return { offsets, targets, ways };
}

function upwardRows(rows: SimpleRows, degrees: Int32Array, indices: Int32Array): UpwardRows {
  return filterRows(rows, (vertex, target) => {
    const order = degrees[target]! - degrees[vertex]! || indices[target]! - indices[vertex]!;
    return order > 0 ? target : -1;
  });
}

/** The rows of `vertices`, with indices for targets. */
function lend({ offsets, targets, ways }: UpwardRows, vertices: Int32Array, indices: Int32Array): UpwardRows {
  const bounds = boundsOf(vertices.map((vertex) => offsets[vertex + 1]! - offsets[vertex]!));
  const lent = { offsets: bounds, targets: new Int32Array(bounds.at(-1)!), ways: new Uint8Array(bounds.at(-1)!) };
  vertices.forEach((vertex, row) => {
    for (let edge = offsets[vertex]!, at = bounds[row]!; edge < offsets[vertex + 1]!; edge++, at++) {
      lent.targets[at] = indices[targets[edge]!]!;
      lent.ways[at] = ways[edge]!;
    }
  });
  return lent;
}

/** The local number of an index, or -1. A vertex that is unknown here is no neighbour of ours, so it is in none of our triangles. */
function finderOf({ indices }: Site): (row: number, index: number) => number {
  const sorted = indices.toSorted();
  const numbers = new Int32Array(indices.length);
  for (let number = 0; number < indices.length; number++) numbers[positionIn(sorted, indices[number]!)] = number;
  return (_row, index) => numbers[positionIn(sorted, index)] ?? -1;
}

/** Counts the triangles whose middle corner has its row in `middles`, which start at local number `firstMiddle`. */
function closeWedges(
  own: UpwardRows,
  middles: UpwardRows,
  firstMiddle: number,
  length: number,
  links: Float64Array | undefined,
): number {
  const { offsets, targets, ways } = own;
  const { offsets: middleOffsets, targets: tops, ways: topWays } = middles;
  const waysFromLow = new Uint8Array(length);
  let count = 0;
  for (let low = 0; low + 1 < offsets.length; low++) {
    const [from, to] = [offsets[low]!, offsets[low + 1]!];
    for (let edge = from; edge < to; edge++) waysFromLow[targets[edge]!] = ways[edge]!;
    for (let edge = from; edge < to; edge++) {
      const middle = targets[edge]!;
      const row = middle - firstMiddle;
      if (row < 0 || row + 1 >= middleOffsets.length) continue;
      for (let upper = middleOffsets[row]!, end = middleOffsets[row + 1]!; upper < end; upper++) {
        const closing = waysFromLow[tops[upper]!]!;
        // Adds 1 if the closing edge exists in one direction or both. It uses no branch, since that would be
        // unpredictable.
        count += (closing + 1) >> 1;
        if (links === undefined || closing === 0) continue;
        links[low]! += topWays[upper]!;
        links[middle]! += closing;
        links[tops[upper]!]! += ways[edge]!;
      }
    }
    for (let edge = from; edge < to; edge++) waysFromLow[targets[edge]!] = 0;
  }
  return count;
}
