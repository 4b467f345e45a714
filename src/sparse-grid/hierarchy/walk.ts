import { basisValue, CENTRE, LEFT, levelOf } from "./basis";
import { MISSING, type PointSet } from "./point-set";

/**
 * Finds the basis functions that cover a position: at most one per subspace, reached by one link from a coarser one.
 *
 * On each axis the functions that cover x form a chain of stages: the nearer and the farther boundary if the basis has
 * them, then one per level. A subspace is a stage per axis. Its parent is one stage back on its last axis that is not at
 * stage 0, and its base is at stage 0 there. Subspaces are listed depth first, so a missing point skips all below it.
 *
 * A walk describes the set as it was when the walk was made.
 */
export class Walk {
  readonly size: number;
  /** Room for one position, for callers that have no packed rows. */
  readonly position: Float64Array;
  /** The points found by the last `visit`, and their functions' values. */
  readonly points: Int32Array;
  readonly values: Float64Array;
  /** Where each axis starts in `ratios` and `steps`. An axis has one stage more than the grid uses, for refinement. */
  readonly axisStarts: Int32Array;
  /** Each stage's value at the last position, over that of stage 0. */
  readonly ratios: Float64Array;
  /** The link that enters each stage at the last position: twice the axis, plus the side. */
  readonly steps: Int32Array;

  readonly #set: PointSet;
  readonly #subspaces: Subspaces;
  readonly #pointIn: Int32Array;
  readonly #valueIn: Float64Array;

  constructor(set: PointSet) {
    this.#set = set;
    this.size = set.size;
    this.position = new Float64Array(set.dimensions);
    this.axisStarts = new Int32Array(set.dimensions + 1);
    for (let k = 0; k < set.dimensions; k++) {
      let deepest = 0;
      for (let point = 0; point < set.size; point++) deepest = Math.max(deepest, stageOf(set, point, k));
      this.axisStarts[k + 1] = this.axisStarts[k]! + deepest + 2;
    }
    this.ratios = new Float64Array(this.axisStarts[set.dimensions]!);
    this.steps = new Int32Array(this.ratios.length);
    this.#subspaces = listSubspaces(set, this.axisStarts);
    const count = this.#subspaces.stages.length;
    this.points = new Int32Array(count);
    this.values = new Float64Array(count);
    this.#pointIn = new Int32Array(count);
    this.#valueIn = new Float64Array(count);
  }

  /** Fills `points` and `values` for the position at `x[offset]`, in the unit cube, and returns how many there are. */
  visit(x: Float64Array, offset: number): number {
    if (!this.#enter(x, offset)) return 0;
    const { points, values, ratios, steps } = this;
    const { parents, bases, stages, ends } = this.#subspaces;
    const links = this.#set.links;
    const linksPerPoint = 2 * this.#set.dimensions;
    const pointIn = this.#pointIn;
    const valueIn = this.#valueIn;
    points[0] = pointIn[0]!;
    values[0] = valueIn[0]!;
    let found = 1;
    for (let subspace = 1; subspace < stages.length; ) {
      const stage = stages[subspace]!;
      const point = links[pointIn[parents[subspace]!]! * linksPerPoint + steps[stage]!]!;
      if (point === MISSING) {
        subspace = ends[subspace]!;
        continue;
      }
      const value = valueIn[bases[subspace]!]! * ratios[stage]!;
      pointIn[subspace] = point;
      valueIn[subspace++] = value;
      points[found] = point;
      values[found++] = value;
    }
    return found;
  }

  /** The sum of the first `found` functions of the last visit, each times its surplus. */
  combine(surpluses: Float64Array, found: number): number {
    const { points, values } = this;
    let sum = 0;
    for (let i = 0; i < found; i++) sum += surpluses[points[i]!]! * values[i]!;
    return sum;
  }

  /** Works out every axis's chain and the first subspace. False if all functions vanish at the position. */
  #enter(position: Float64Array, offset: number): boolean {
    const { ratios, steps, axisStarts } = this;
    const { basis, dimensions, links } = this.#set;
    const hasBoundary = basis === "boundary";
    const extrapolates = +(basis === "modified");
    let point = 0;
    let value = 1;
    for (let k = 0; k < dimensions; k++) {
      const x = position[offset + k]!;
      const first = extrapolates ? 1 : hasBoundary ? Math.max(x, 1 - x) : basisValue(basis, 1, 1, x);
      if (first < 1e-300) return false;
      value *= first;
      let stage = axisStarts[k]!;
      ratios[stage++] = 1;
      if (hasBoundary) {
        if (x > 0.5) point = links[(point * dimensions + k) * 2 + 1]!;
        ratios[stage] = Math.min(x, 1 - x) / first;
        steps[stage++] = 2 * k + 1;
        ratios[stage] = basisValue(basis, 1, 1, x) / first;
        steps[stage++] = 2 * k;
      }
      const inverse = 1 / first;
      const belowOne = x < 1 ? x : 1 - Number.EPSILON;
      for (let cells = 2, end = axisStarts[k + 1]!; stage < end; cells <<= 1, stage++) {
        const cell = (belowOne * cells) | 0;
        const within = x * cells - cell;
        // As `basisValue`, but with no branch or Math.min, which a random x would mispredict.
        const leftmost = extrapolates & +(cell === 0);
        const rightmost = extrapolates & +(cell === cells - 1);
        const height = 1 + leftmost + rightmost - Math.abs(2 * within - 1 + leftmost - rightmost);
        ratios[stage] = height * inverse;
        steps[stage] = 2 * k + (cell & 1);
      }
    }
    this.#pointIn[0] = point;
    this.#valueIn[0] = value;
    return true;
  }
}

/** The place of a point's function in the chain of one axis. LEFT stands for the nearer boundary. */
export function stageOf(set: PointSet, point: number, axis: number): number {
  const node = set.nodes[point * set.dimensions + axis]!;
  if (node < CENTRE) return node === LEFT ? 0 : 1;
  return levelOf(node) + (set.basis === "boundary" ? 1 : -1);
}

interface Subspaces {
  readonly parents: Int32Array;
  readonly bases: Int32Array;
  /** The stage by which a subspace differs from its parent, as a place in `ratios`. */
  readonly stages: Int32Array;
  /** The first subspace that is not below this one. */
  readonly ends: Int32Array;
}

function listSubspaces(set: PointSet, axisStarts: Int32Array): Subspaces {
  const parents: number[] = [];
  const bases: number[] = [];
  const stages: number[] = [];
  const ends: number[] = [];

  function list(members: number[], axis: number, stage: number, parent: number, base: number): void {
    const subspace = parents.push(parent) - 1;
    bases.push(base);
    stages.push(axisStarts[axis]! + stage);
    ends.push(0);
    for (let k = axis; k < set.dimensions; k++) {
      const next = k === axis ? stage + 1 : 1;
      const below = nextInChain(set, members, k, next);
      if (below.length > 0) list(below, k, next, subspace, next === 1 ? subspace : base);
    }
    ends[subspace] = parents.length;
  }

  list([0], 0, 0, 0, 0);
  const pack = (numbers: number[]) => Int32Array.from(numbers);
  return { parents: pack(parents), bases: pack(bases), stages: pack(stages), ends: pack(ends) };
}

/** The points at `stage` of an axis that follow `members`. */
function nextInChain(set: PointSet, members: number[], axis: number, stage: number): number[] {
  const firstSide = set.basis === "boundary" && stage === 1 ? 1 : 0;
  const lastSide = set.basis === "boundary" && stage === 2 ? 0 : 1;
  const next: number[] = [];
  for (const member of members) {
    for (let side = firstSide; side <= lastSide; side++) {
      const point = set.links[(member * set.dimensions + axis) * 2 + side]!;
      if (point !== MISSING) next.push(point);
    }
  }
  return next;
}
