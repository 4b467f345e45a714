import type { PointSet } from "./point-set";
import { bestPlaces } from "./surplus-refinement";
import { stageOf, type Walk } from "./walk";

/** Sums per child: error times value, value squared, and rows covered. */
const SUMS = 3;

export interface PredictiveRule {
  readonly count: number;
  readonly threshold: number;
  readonly minSupport: number;
  /** Refinement stops at the first pair that would take the grid past this size. */
  readonly maxPoints?: number;
  /** Refinement stops once the grid has this size. */
  readonly enough?: number;
  /** What the regulariser adds to the sum of squares of this point's children. */
  readonly damping?: (point: number) => number;
}

/** By how much the sum of squared errors falls if one function is fitted to them. */
export function indicator(product: number, square: number, support: number, minSupport: number): number {
  return square === 0 || support < minSupport ? 0 : (product * product) / square;
}

/**
 * What the indicator needs of every missing child, in the order of `set.links`. They are sums over rows, so those of
 * several locations add up. `errorAt` is called after the walk has visited the row.
 */
export function childSums(
  set: PointSet,
  walk: Walk,
  rows: Float64Array,
  errorAt: (row: number, found: number) => number,
): Float64Array {
  const { dimensions } = set;
  const { points, values } = walk;
  const { starts, stages } = openStages(set, walk);
  const sums = new Float64Array(set.size * dimensions * 2 * SUMS);
  const growth = new Float64Array(walk.ratios.length);
  const slots = new Int32Array(walk.ratios.length);
  for (let row = 0; row * dimensions < rows.length; row++) {
    const found = walk.visit(rows, row * dimensions);
    const error = errorAt(row, found);
    findChildren(set, walk, rows, row * dimensions, growth, slots);
    for (let i = 0; i < found; i++) {
      const value = values[i]!;
      if (value === 0) continue;
      const point = points[i]!;
      const first = point * dimensions * 2 * SUMS;
      for (let open = starts[point]!, end = starts[point + 1]!; open < end; open++) {
        const stage = stages[open]!;
        const child = value * growth[stage]!;
        const at = first + slots[stage]!;
        sums[at]! += error * child;
        sums[at + 1]! += child * child;
        sums[at + 2]! += child > 0 ? 1 : 0;
      }
    }
  }
  return sums;
}

/** Scores each pair of a point and an axis by its missing children there, and adds those of the best pairs. */
export function refinePredictively(set: PointSet, sums: Float64Array, rule: PredictiveRule): void {
  const { dimensions } = set;
  const scores = new Float64Array(set.size * dimensions);
  for (let point = 0; point < set.size; point++) {
    const damping = rule.damping?.(point) ?? 0;
    for (let axis = 0; axis < dimensions; axis++) {
      const pair = point * dimensions + axis;
      for (let side = 0; side < 2; side++) {
        if (!set.lacksChild(point, axis, side)) continue;
        const at = (2 * pair + side) * SUMS;
        scores[pair]! += indicator(sums[at]!, sums[at + 1]! + damping, sums[at + 2]!, rule.minSupport);
      }
    }
  }
  for (const pair of bestPlaces(scores, rule.count, rule.threshold)) {
    const before = set.size;
    set.addChildren(Math.floor(pair / dimensions), pair % dimensions);
    if (set.size > (rule.maxPoints ?? Infinity)) {
      set.truncate(before);
      return;
    }
    if (set.size >= (rule.enough ?? Infinity)) return;
  }
}

/** For each point, its stages on the axes where it lacks a child. */
function openStages(set: PointSet, walk: Walk): { starts: Int32Array; stages: Int32Array } {
  const starts = new Int32Array(set.size + 1);
  const stages = new Int32Array(set.size * set.dimensions);
  let count = 0;
  for (let point = 0; point < set.size; point++) {
    for (let axis = 0; axis < set.dimensions; axis++) {
      if (set.lacksChild(point, axis, 0) || set.lacksChild(point, axis, 1)) {
        stages[count++] = walk.axisStarts[axis]! + stageOf(set, point, axis);
      }
    }
    starts[point + 1] = count;
  }
  return { starts, stages };
}

/** For each stage, the child that covers the visited row: its value over the stage's own, and its place in the sums. */
function findChildren(
  set: PointSet,
  { ratios, steps, axisStarts }: Walk,
  rows: Float64Array,
  offset: number,
  growth: Float64Array,
  slots: Int32Array,
): void {
  for (let stage = 0; stage < ratios.length - 1; stage++) {
    growth[stage] = ratios[stage + 1]! / ratios[stage]!;
    slots[stage] = steps[stage + 1]! * SUMS;
  }
  if (set.basis !== "boundary") return;
  for (let axis = 0; axis < set.dimensions; axis++) {
    const x = rows[offset + axis]!;
    const centre = 2 * Math.min(x, 1 - x);
    const left = axisStarts[axis]!;
    growth[left] = centre / (1 - x);
    growth[left + 1] = centre / x;
    slots[left] = slots[left + 1] = 2 * axis * SUMS;
  }
}
