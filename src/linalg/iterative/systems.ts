import { ArgumentError } from "../../../actors/base/errors";
import { locally } from "../../containers/core/collective";
import type { OwnedStore } from "../../containers/core/store";
import { checkFinite, vectorOf } from "../checks";
import { aligned, diagonalOf } from "../dense";
import { NotPositiveDefiniteError } from "../errors";
import { asMatrix } from "../layouts";
import { timesVector } from "../matrix-vector";
import { type Context, containerOf, denseOf, type Float64Vector, type Operand, type Vector } from "../operation";
import { checkSymmetric } from "../symmetry";
import type { LinearSystem } from "./iterate";

/** Multiplies a vector by a matrix that need not be stored. Every location calls it. It must not change `x`. */
export type LinearOperator = (x: Float64Vector) => Vector | Promise<Vector>;

/** What a method asks of its matrix. */
export interface Needs {
  readonly positiveDefinite: boolean;
  readonly preconditioner: "jacobi" | "incomplete" | "none";
}

export function notPositiveDiagonal(call: string, row: number, value: number): NotPositiveDefiniteError {
  return new NotPositiveDefiniteError(call, `diagonal entry ${row} (counting from 0) is ${value}`);
}

/** Jacobi's preconditioner. It leaves a row with a zero on the diagonal as it is. */
export const inverseOf = (diagonal: Float64Array) =>
  diagonal.map((entry) => (Number.isFinite(1 / entry) ? 1 / entry : 1));

/** Vectors are whole on every location, so that a step costs one reduction: that of the product. */
export async function denseSystem(context: Context, store: Operand, needs: Needs): Promise<LinearSystem> {
  const a = denseOf(store);
  await checkFinite(context, "the matrix", a);
  const diagonal = await diagonalOf(context.gang, a);
  if (needs.positiveDefinite) {
    const bad = diagonal.findIndex((entry) => entry <= 0);
    if (bad >= 0) throw notPositiveDiagonal(context.call, bad, diagonal[bad]!);
    await checkSymmetric(context, a, diagonal);
  }
  return {
    apply: async (vector, into) => into.set(await timesVector(context, a, vector)),
    sum: (partials) => partials,
    preconditioner: needs.preconditioner === "jacobi" ? inverseOf(diagonal) : undefined,
  };
}

/** Vectors are distributed like `argument`, which carries each in turn to the operator. */
export function operatorSystem(
  { call, gang, team }: Context,
  operator: LinearOperator,
  argument: OwnedStore<number>,
): LinearSystem {
  const layout = asMatrix(argument.layout);
  const container: Float64Vector = containerOf(argument);
  return {
    async apply(vector, into) {
      locally(call, { reads: [], writes: [argument] }, () => argument.write(vector));
      const product = vectorOf(call, "the operator's result", await operator(container));
      if (product.layout.shape !== argument.layout.shape) {
        throw new ArgumentError(`${call}: the operator got ${argument.layout.shape} and gave ${product.layout.shape}`);
      }
      const own = locally(call, { reads: [product] }, () => denseOf(product));
      into.set((await aligned(gang, own, layout)).values);
    },
    // A sum follows every product. As a vote, it makes all locations call the operator equally often, also on a failure.
    sum: (partials) =>
      team.agree(partials, (some, other) => (layout.replicated ? some : some.map((partial, k) => partial + other[k]!))),
  };
}
