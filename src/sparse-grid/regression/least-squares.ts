import type { Gang } from "../../../actors/gang/gang";
import { conjugateGradientCycle } from "../../linalg/iterative/cg-cycle";
import { iterate } from "../../linalg/iterative/iterate";
import { levelOf } from "../hierarchy/basis";
import type { PointSet } from "../hierarchy/point-set";
import { Walk } from "../hierarchy/walk";
import { newEquations } from "./normal-equations";
import { PackedCholesky } from "./packed-cholesky";
import type { Samples } from "./samples";

/** Up to here the normal equations are formed, which takes 16 MB and as much for each factor. */
const MOST_POINTS_FORMED = 2048;

const ITERATION = { tolerance: 1e-8, maxIterations: 1000 };

export const sumOverGang = (gang: Gang, partials: Float64Array): Promise<Float64Array> =>
  gang.allReduce(partials, (a: number, b: number) => a + b);

/** The weight of a point's squared surplus: four times more for each level, and none for the constant function. */
export function roughnessOf(set: PointSet, point: number): number {
  if (point === 0 && set.basis === "modified") return 0;
  return 4 ** set.nodesOf(point).reduce((depth, node) => depth + Math.max(0, levelOf(node) - 1), 0);
}

/**
 * Minimises mean((fit - target)²) + lambda · Σ roughness · surplus² on a grid that may grow between solves.
 * Rows stay where they are: only sums over them travel, and every location gets the same surpluses.
 */
export class LeastSquares {
  /** The relative residual of the last solve, if it was an iteration that ended short of its tolerance. */
  shortfall: number | undefined;
  readonly #gang: Gang;
  readonly #set: PointSet;
  readonly #samples: Samples;
  readonly #mostFormed: number;
  #walk: Walk;
  /** BᵀB as a packed lower triangle, and Bᵀy, for the points so far. */
  #gram = new Float64Array(0);
  #right = new Float64Array(0);
  /** By lambda, the most recent last. */
  readonly #factors = new Map<number, PackedCholesky>();
  #lastSolution: Float64Array = new Float64Array(0);

  constructor(gang: Gang, set: PointSet, samples: Samples, mostFormed = MOST_POINTS_FORMED) {
    this.#gang = gang;
    this.#set = set;
    this.#samples = samples;
    this.#mostFormed = mostFormed;
    this.#walk = new Walk(set);
  }

  /** A walk of the grid as it is now. */
  get walk(): Walk {
    if (this.#walk.size !== this.#set.size) this.#walk = new Walk(this.#set);
    return this.#walk;
  }

  /** Collective. */
  async solve(lambda: number): Promise<Float64Array> {
    const set = this.#set;
    const damping = Float64Array.from(
      { length: set.size },
      (_, p) => lambda * this.#samples.total * roughnessOf(set, p),
    );
    this.#lastSolution = await (set.size <= this.#mostFormed
      ? this.#factorise(lambda, damping)
      : this.#iterate(damping));
    return this.#lastSolution;
  }

  /** Collective. */
  async meanSquaredError(surpluses: Float64Array, samples: Samples): Promise<number> {
    const partial = squaredError(this.walk, this.#set.dimensions, samples, surpluses);
    return (await sumOverGang(this.#gang, Float64Array.of(partial)))[0]! / samples.total;
  }

  async #factorise(lambda: number, damping: Float64Array): Promise<Float64Array> {
    const known = this.#right.length;
    const { size, dimensions } = this.#set;
    if (known < size) {
      const sums = await sumOverGang(this.#gang, newEquations(this.walk, dimensions, this.#samples, known));
      this.#gram = joined(this.#gram, sums.subarray(size - known));
      this.#right = joined(this.#right, sums.subarray(0, size - known));
    }
    const factor = this.#factors.get(lambda) ?? new PackedCholesky();
    this.#factors.delete(lambda);
    this.#factors.set(lambda, factor);
    // The search for lambda keeps coming back to one value and its two neighbours.
    if (this.#factors.size > 4) this.#factors.delete(this.#factors.keys().next().value!);
    factor.extend(this.#gram, damping);
    return factor.solve(this.#right);
  }

  /** Conjugate gradients with no matrix: a step visits each row once. */
  async #iterate(damping: Float64Array): Promise<Float64Array> {
    const { size, dimensions } = this.#set;
    const { rows, targets } = this.#samples;
    const walk = this.walk;
    const overRows = (termOf: (row: number, found: number) => number, squared = false) => {
      const sums = new Float64Array(size);
      const { points, values } = walk;
      for (let row = 0; row < targets.length; row++) {
        const found = walk.visit(rows, row * dimensions);
        const term = termOf(row, found);
        for (let i = 0; i < found; i++) sums[points[i]!]! += values[i]! * (squared ? values[i]! : term);
      }
      return sumOverGang(this.#gang, sums);
    };
    const right = await overRows((row) => targets[row]!);
    const squares = await overRows(() => 1, true);
    const preconditioner = squares.map((square, point) => 1 / (square + damping[point]! || 1));
    const apply = async (vector: Float64Array, into: Float64Array) => {
      const product = await overRows((_, found) => walk.combine(vector, found));
      for (let point = 0; point < size; point++) into[point] = product[point]! + damping[point]! * vector[point]!;
    };
    const surpluses = joined(this.#lastSolution, new Float64Array(size - this.#lastSolution.length));
    const system = { apply, sum: (partials: Float64Array) => partials, preconditioner };
    const { residual } = await iterate(system, conjugateGradientCycle(system, size), right, surpluses, ITERATION);
    this.shortfall = residual <= ITERATION.tolerance ? undefined : residual;
    return surpluses;
  }
}

function squaredError(walk: Walk, dimensions: number, { rows, targets }: Samples, surpluses: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < targets.length; row++) {
    const error = targets[row]! - walk.combine(surpluses, walk.visit(rows, row * dimensions));
    sum += error * error;
  }
  return sum;
}

function joined(front: Float64Array, back: Float64Array): Float64Array<ArrayBuffer> {
  const whole = new Float64Array(front.length + back.length);
  whole.set(front);
  whole.set(back, front.length);
  return whole;
}
