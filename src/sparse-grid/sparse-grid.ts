import {
  checkChoice,
  checkFunction,
  checkInteger,
  checkNotPromise,
  checkOptions,
  show,
} from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import {
  BASES,
  type Basis,
  basisIntegral,
  basisValue,
  coordinateOf,
  indexOf,
  levelOf,
  MAX_LEVEL,
} from "./hierarchy/basis";
import { fullPoints, regularPoints } from "./hierarchy/generate";
import { hierarchise } from "./hierarchy/hierarchise";
import { MAX_DIMENSIONS, type PointSet } from "./hierarchy/point-set";
import { childSums, indicator, refinePredictively } from "./hierarchy/predictive-refinement";
import { refineBySurplus } from "./hierarchy/surplus-refinement";
import { Walk } from "./hierarchy/walk";
import { checkAtLeast, checkNumbers, isList, packRows } from "./numbers";

export interface SparseGridOptions {
  /** Default `"hat"`. */
  readonly basis?: Basis;
}

/** On axis k, the point lies at `indices[k] / 2 ** levels[k]`. Level 0 is the boundary; other levels have odd indices. */
export interface GridPoint {
  readonly levels: number[];
  readonly indices: number[];
  readonly position: number[];
}

export interface RefineOptions {
  /** The most refinements to make. Default 1. */
  readonly count?: number;
  /** The least score that is refined. Default 0; a score of 0 never is. */
  readonly threshold?: number;
}

export interface PredictiveOptions extends RefineOptions {
  /** A new function scores 0 unless it is non-zero at this many rows. Default 0. */
  readonly minSupport?: number;
}

/**
 * A hierarchical grid of piecewise linear functions on the unit cube. All its calls are local.
 *
 * A function on the grid is an array of surpluses, one per point. Refinement appends points, so those that
 * exist keep their numbers.
 */
export class SparseGrid {
  readonly #set: PointSet;
  #lastWalk: Walk | undefined;

  private constructor(set: PointSet) {
    this.#set = set;
  }

  /** The subspaces whose levels sum to at most `level + dimensions - 1`, where a boundary counts as level 1. */
  static regular(dimensions: number, level: number, options?: SparseGridOptions): SparseGrid {
    checkInteger("SparseGrid.regular: dimensions", dimensions, 1, MAX_DIMENSIONS);
    checkInteger("SparseGrid.regular: level", level, 1, MAX_LEVEL);
    return new SparseGrid(regularPoints(dimensions, level, basisIn("SparseGrid.regular", options)));
  }

  /** Every point up to `levels[k]` on axis k. */
  static full(levels: readonly number[], options?: SparseGridOptions): SparseGrid {
    if (!Array.isArray(levels))
      throw new ArgumentError(`SparseGrid.full: levels must be an array; got ${show(levels)}`);
    checkInteger("SparseGrid.full: the number of levels", levels.length, 1, MAX_DIMENSIONS);
    for (const [k, level] of levels.entries()) checkInteger(`SparseGrid.full: levels[${k}]`, level, 1, MAX_LEVEL);
    return new SparseGrid(fullPoints(levels, basisIn("SparseGrid.full", options)));
  }

  get dimensions(): number {
    return this.#set.dimensions;
  }

  get basis(): Basis {
    return this.#set.basis;
  }

  /** The number of points. */
  get size(): number {
    return this.#set.size;
  }

  point(index: number): GridPoint {
    const nodes = [...this.#set.nodesOf(checkInteger("point: index", index, 0, this.size - 1))];
    return { levels: nodes.map(levelOf), indices: nodes.map(indexOf), position: nodes.map(coordinateOf) };
  }

  /** The surpluses of the function that equals `f` at every point. `f` is called once per point, in order. */
  interpolate(f: (position: number[], index: number) => number): Float64Array {
    checkFunction("interpolate: f", f);
    const values = new Float64Array(this.size);
    const positionOf = (point: number) => [...this.#set.nodesOf(point)].map(coordinateOf);
    for (let point = 0; point < values.length; point++) {
      const value = f(positionOf(point), point);
      if (!Number.isFinite(value)) {
        checkNotPromise("interpolate: f", value, "CombinationGrid takes an async function");
        throw new ArgumentError(
          `interpolate: f gave ${show(value)} at (${positionOf(point)}); it must give a finite number`,
        );
      }
      values[point] = value;
    }
    hierarchise(this.#set, values);
    return values;
  }

  /** The function's value at a position in the unit cube. Visits one basis function per subspace. */
  evaluate(surpluses: Float64Array, position: ArrayLike<number>): number {
    this.#checkSurpluses("evaluate", surpluses);
    const found = this.#visit("evaluate: position", position);
    return this.#walk.combine(surpluses, found);
  }

  /** Every point's basis function at a position: one row of the basis matrix. */
  basisValues(position: ArrayLike<number>): Float64Array {
    const row = new Float64Array(this.size);
    const found = this.#visit("basisValues: position", position);
    const { points, values } = this.#walk;
    for (let i = 0; i < found; i++) row[points[i]!] = values[i]!;
    return row;
  }

  /** The function's integral over the unit cube. */
  integrate(surpluses: Float64Array): number {
    this.#checkSurpluses("integrate", surpluses);
    const { nodes, dimensions, basis } = this.#set;
    return surpluses.reduce((sum, surplus, point) => {
      let term = surplus;
      for (let k = 0; k < dimensions; k++) term *= basisIntegral(basis, nodes[point * dimensions + k]!);
      return sum + term;
    }, 0);
  }

  /**
   * Scores the points that lack a child by their absolute surplus, and gives the best all their children, with any
   * missing ancestors. Ties go to the earlier point. Returns the number of points added.
   */
  refineBySurplus(surpluses: Float64Array, options?: RefineOptions): number {
    checkOptions("refineBySurplus", options, ["count", "threshold"]);
    const { count, threshold } = ruleIn("refineBySurplus", options);
    this.#checkSurpluses("refineBySurplus", surpluses);
    checkNumbers(() => "refineBySurplus: surpluses", surpluses, this.size);
    refineBySurplus(this.#set, surpluses, count, threshold);
    return this.size - surpluses.length;
  }

  /**
   * Scores each pair of a point and an axis by the `indicator` of its missing children there, and adds the children
   * of the best pairs, with any missing ancestors. Ties go to the earlier point. Returns the number of points added.
   */
  refineByPrediction(
    rows: readonly ArrayLike<number>[],
    errors: ArrayLike<number>,
    options?: PredictiveOptions,
  ): number {
    checkOptions("refineByPrediction", options, ["count", "threshold", "minSupport"]);
    const rule = ruleIn("refineByPrediction", options);
    const packed = this.#packSamples("refineByPrediction", rows, errors);
    const before = this.size;
    const sums = childSums(this.#set, this.#walk, packed, (row) => errors[row]!);
    refinePredictively(this.#set, sums, rule);
    return this.size - before;
  }

  /** (Σ error · φ)² / Σ φ² over the rows, for the basis function φ of any point, in the grid or not. */
  indicator(
    point: { readonly levels: readonly number[]; readonly indices: readonly number[] },
    rows: readonly ArrayLike<number>[],
    errors: ArrayLike<number>,
    options?: Pick<PredictiveOptions, "minSupport">,
  ): number {
    checkOptions("indicator", options, ["minSupport"]);
    const { minSupport } = ruleIn("indicator", options);
    this.#checkPoint(point);
    this.#packSamples("indicator", rows, errors);
    let [product, square, support] = [0, 0, 0];
    for (const [j, row] of rows.entries()) {
      const value = point.levels.reduce(
        (all, level, k) => all * basisValue(this.basis, level, point.indices[k]!, row[k]!),
        1,
      );
      product += errors[j]! * value;
      square += value * value;
      if (value !== 0) support++;
    }
    return indicator(product, square, support, minSupport);
  }

  get #walk(): Walk {
    if (this.#lastWalk?.size !== this.size) this.#lastWalk = new Walk(this.#set);
    return this.#lastWalk;
  }

  #visit(name: string, position: ArrayLike<number>): number {
    checkNumbers(() => name, position, this.dimensions, 0, 1);
    const walk = this.#walk;
    for (let k = 0; k < position.length; k++) walk.position[k] = position[k]!;
    return walk.visit(walk.position, 0);
  }

  #packSamples(call: string, rows: readonly ArrayLike<number>[], errors: ArrayLike<number>): Float64Array {
    const packed = packRows(`${call}: rows`, rows, this.dimensions, 0, 1);
    checkNumbers(() => `${call}: errors`, errors, rows.length);
    return packed;
  }

  #checkSurpluses(call: string, surpluses: unknown): void {
    if (surpluses instanceof Float64Array && surpluses.length === this.size) return;
    const got =
      surpluses instanceof Float64Array ? `${surpluses.length}. Interpolate again after refining` : show(surpluses);
    throw new ArgumentError(`${call}: surpluses must be a Float64Array of ${this.size} numbers; got ${got}`);
  }

  #checkPoint(point: { readonly levels: unknown; readonly indices: unknown }): void {
    const { levels, indices } = point ?? {};
    if (
      !isList(levels) ||
      !isList(indices) ||
      levels.length !== this.dimensions ||
      indices.length !== this.dimensions
    ) {
      throw new ArgumentError(`indicator: point must have ${this.dimensions} levels and indices; got ${show(point)}`);
    }
    for (let k = 0; k < this.dimensions; k++) {
      const level = checkInteger(`indicator: levels[${k}]`, levels[k], this.basis === "boundary" ? 0 : 1, MAX_LEVEL);
      const index = checkInteger(`indicator: indices[${k}]`, indices[k], 0, 2 ** level);
      if (level > 0 && index % 2 === 0) throw new ArgumentError(`indicator: indices[${k}] must be odd; got ${index}`);
    }
  }
}

function basisIn(call: string, options: SparseGridOptions | undefined): Basis {
  checkOptions(call, options, ["basis"]);
  return checkChoice(`${call}: basis`, options?.basis ?? "hat", BASES);
}

function ruleIn(call: string, options: PredictiveOptions = {}): Required<PredictiveOptions> {
  return {
    count: checkInteger(`${call}: count`, options.count ?? 1, 0),
    threshold: checkAtLeast(`${call}: threshold`, options.threshold ?? 0, 0),
    minSupport: checkInteger(`${call}: minSupport`, options.minSupport ?? 0, 0),
  };
}
