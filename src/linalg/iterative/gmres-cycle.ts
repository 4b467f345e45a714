import { combine, localDot } from "../vectors";
import type { Cycle, LinearSystem, Preconditioner } from "./iterate";

function precondition(preconditioner: Preconditioner | undefined, vector: Float64Array, room: Float64Array) {
  if (preconditioner === undefined) return vector;
  if (typeof preconditioner === "function") preconditioner(vector, room);
  else for (let i = 0; i < room.length; i++) room[i] = preconditioner[i]! * vector[i]!;
  return room;
}

/**
 * Takes from `vector` its parts along `basis`. Returns their sizes, and last the length of what is left. Classical
 * Gram-Schmidt needs one sum over the locations for all parts, and done twice it is as accurate as the modified kind.
 */
async function orthogonalise(system: LinearSystem, vector: Float64Array, basis: readonly Float64Array[]) {
  const column = new Float64Array(basis.length + 1);
  for (let pass = 0; pass < 2; pass++) {
    const parts = await system.sum(Float64Array.from([...basis, vector], (other) => localDot(other, vector)));
    let squared = parts[basis.length]!;
    for (const [k, other] of basis.entries()) {
      combine(vector, 1, other, -parts[k]!);
      column[k]! += parts[k]!;
      squared -= parts[k]! ** 2;
    }
    column[basis.length] = Math.sqrt(Math.max(0, squared));
  }
  return column;
}

/** The small least-squares problem of a cycle, which rotations keep triangular as it gains columns. */
class Projection {
  readonly #columns: Float64Array[] = [];
  readonly #rotations: { cos: number; sin: number }[] = [];
  readonly #right: number[];

  constructor(residual: number) {
    this.#right = [residual];
  }

  get residual(): number {
    return Math.abs(this.#right.at(-1)!);
  }

  /** Leaves out a column that depends on the earlier ones or is not finite, and returns false. */
  add(column: Float64Array): boolean {
    const size = Math.hypot(...column);
    for (const [k, { cos, sin }] of this.#rotations.entries()) {
      [column[k], column[k + 1]] = [cos * column[k]! + sin * column[k + 1]!, cos * column[k + 1]! - sin * column[k]!];
    }
    const last = this.#columns.length;
    const pivot = Math.hypot(column[last]!, column[last + 1]!);
    if (!(pivot > Number.EPSILON * size && pivot < Infinity)) return false;
    const [cos, sin] = [column[last]! / pivot, column[last + 1]! / pivot];
    column[last] = pivot;
    this.#columns.push(column);
    this.#rotations.push({ cos, sin });
    this.#right.push(-sin * this.#right[last]!);
    this.#right[last]! *= cos;
    return true;
  }

  /** The weight of each basis vector in the best correction. */
  solve(): number[] {
    const weights = this.#right.slice(0, -1);
    for (let k = weights.length - 1; k >= 0; k--) {
      const column = this.#columns[k]!;
      weights[k]! /= column[k]!;
      for (let i = 0; i < k; i++) weights[i]! -= weights[k]! * column[i]!;
    }
    return weights;
  }
}

/**
 * GMRES, restarted after `restart` steps: one product and two sums a step. The preconditioner is applied on the right,
 * so the residual that it lowers is that of the system itself.
 */
export function gmresCycle(system: LinearSystem, length: number, restart: number): Cycle {
  const vectors: Float64Array[] = [];
  const room = new Float64Array(length);

  return async (x, remainder, target, maxSteps) => {
    vectors[0] = remainder;
    let size = (await orthogonalise(system, remainder, []))[0]!;
    const projection = new Projection(size);
    let steps = 0;
    let isRegular = true;
    while (isRegular && steps < Math.min(restart, maxSteps) && projection.residual > target) {
      const latest = vectors[steps++]!;
      combine(latest, 1 / size, latest, 0);
      vectors[steps] ??= new Float64Array(length);
      await system.apply(precondition(system.preconditioner, latest, room), vectors[steps]!);
      const column = await orthogonalise(system, vectors[steps]!, vectors.slice(0, steps));
      size = column[steps]!;
      isRegular = projection.add(column);
    }
    const weights = projection.solve();
    for (const [k, weight] of weights.entries()) combine(remainder, k === 0 ? 0 : 1, vectors[k]!, weight);
    if (weights.length > 0) combine(x, 1, precondition(system.preconditioner, remainder, room), 1);
    return { steps, estimate: projection.residual, brokeDown: !isRegular && weights.length === 0 };
  };
}
