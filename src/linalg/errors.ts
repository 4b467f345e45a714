import { ParagangError } from "../../actors/base/errors";
import { registerClass } from "../../actors/wire/classes";

/** A matrix has no inverse, or none that rounding errors leave any trace of. */
export class SingularMatrixError extends ParagangError {
  readonly _tag = "SingularMatrixError";
  /** The column, counted from 0, in which elimination found no pivot. */
  readonly pivot: number;

  constructor(call: string, pivot: number) {
    super(`${call}: the matrix is singular to working precision: pivot ${pivot} (counting from 0) is zero`);
    this.pivot = pivot;
  }
}

export class NotPositiveDefiniteError extends ParagangError {
  readonly _tag = "NotPositiveDefiniteError";
  /** The first pivot that is not positive, counted from 0, if the method has pivots. */
  readonly pivot: number | undefined;

  constructor(call: string, evidence: string, pivot?: number) {
    super(`${call}: the matrix is not positive definite: ${evidence}. solve() takes any matrix that is not singular`);
    this.pivot = pivot;
  }
}

/** An iteration ended short of its tolerance. */
export class ConvergenceError extends ParagangError {
  readonly _tag = "ConvergenceError";
  readonly iterations: number;
  /** The relative residual that it reached. */
  readonly residual: number;

  constructor(call: string, iterations: number, residual: number, advice = "raise maxIterations or tolerance") {
    super(
      `${call}: it did not converge: the relative residual is still ${residual.toPrecision(3)} after ${iterations} ` +
        `iterations; ${advice}`,
    );
    this.iterations = iterations;
    this.residual = residual;
  }
}

registerClass(SingularMatrixError, { name: "SingularMatrixError" });
registerClass(NotPositiveDefiniteError, { name: "NotPositiveDefiniteError" });
registerClass(ConvergenceError, { name: "ConvergenceError" });
