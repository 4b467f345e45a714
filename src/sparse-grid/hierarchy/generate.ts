import { countPoints, levelsOfNorm } from "../level-vectors";
import { type Basis, CENTRE } from "./basis";
import { checkPointCount, PointSet } from "./point-set";

export function regularPointCount(dimensions: number, level: number, basis: Basis): number {
  return countPoints(dimensions, level - 1, (_, depth) => (depth === 0 && basis === "boundary" ? 3 : 2 ** depth));
}

/** The subspaces whose levels sum to at most `level + dimensions - 1`, where a boundary counts as level 1. */
export function regularPoints(dimensions: number, level: number, basis: Basis): PointSet {
  checkPointCount(regularPointCount(dimensions, level, basis), dimensions);
  const points = new PointSet(dimensions, basis);
  for (let norm = 0; norm < level; norm++) {
    for (const depths of levelsOfNorm(dimensions, norm)) {
      const firsts = depths.map((depth) => 2 ** depth);
      const ends = firsts.map((first) => 2 * first);
      addBox(points, firsts, ends);
    }
  }
  return points;
}

export function fullPoints(levels: readonly number[], basis: Basis): PointSet {
  const ends = levels.map((level) => 2 ** level);
  const count = ends.reduce((product, end) => product * (basis === "boundary" ? end + 1 : end - 1), 1);
  checkPointCount(count, levels.length);
  const points = new PointSet(levels.length, basis);
  addBox(points, new Array<number>(levels.length).fill(CENTRE), ends);
  return points;
}

/** Adds every combination of the nodes `firsts[k]` to `ends[k] - 1`. Boundary points come along as ancestors. */
function addBox(points: PointSet, firsts: readonly number[], ends: readonly number[]): void {
  const nodes = Int32Array.from(firsts);
  for (let k = 0; k < nodes.length; ) {
    points.add(nodes);
    for (k = 0; k < nodes.length && ++nodes[k]! === ends[k]; k++) nodes[k] = firsts[k]!;
  }
}
