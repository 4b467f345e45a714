import { ArgumentError } from "../../../actors/base/errors";
import type { Layout } from "../../containers/core/layout";
import { OwnedStore } from "../../containers/core/store";
import { DSparseMatrix } from "../../containers/sparse/dsparse-matrix";
import { rightSideOf, squareOf, vectorOf } from "../checks";
import { zeros } from "../dense";
import { asMatrix } from "../layouts";
import type { Context, Matrix, Operand, Vector } from "../operation";
import { sparseBeside } from "../sparse";
import type { LinearSystem } from "./iterate";
import { sparseSystem } from "./sparse-system";
import { denseSystem, type LinearOperator, type Needs, operatorSystem } from "./systems";

/** What a solver needs to know of its matrix, whichever kind that is. */
interface Coefficients {
  /** The layout of the iteration's vectors. */
  readonly layout: Layout;
  readonly reads: readonly Operand[];
  readonly preconditioners: readonly Needs["preconditioner"][];
  /** Names a sparse matrix alike on all locations. */
  readonly key?: string;
  system(context: Context, needs: Needs): LinearSystem | Promise<LinearSystem>;
}

export function coefficientsOf(
  call: string,
  a: Matrix | DSparseMatrix | LinearOperator,
  b: Matrix | Vector,
  cleanup: DisposableStack,
): Coefficients {
  if (typeof a === "function") {
    const side = vectorOf(call, "b", b as Vector);
    const layout = asMatrix(side.layout);
    const argument = cleanup.adopt(new OwnedStore(side.gang, side.layout, zeros(layout).values), (store) =>
      store.dispose(),
    );
    return { layout, reads: [], preconditioners: ["none"], system: (context) => operatorSystem(context, a, argument) };
  }
  if (!(a instanceof DSparseMatrix)) {
    const matrix = squareOf(call, a);
    const layout = asMatrix(rightSideOf(call, b, a.rows).layout).whole();
    const system = (context: Context, needs: Needs) => denseSystem(context, matrix, needs);
    return { layout, reads: [matrix], preconditioners: ["jacobi", "none"], system };
  }
  if (a.rows !== a.cols) throw new ArgumentError(`${call}: the matrix must be square, but it is ${a.rows} x ${a.cols}`);
  const { shard, key } = sparseBeside(call, a, rightSideOf(call, b, a.rows));
  const system = (context: Context, needs: Needs) => sparseSystem(context, shard, needs);
  return {
    layout: asMatrix(shard.rowLayout),
    reads: [],
    preconditioners: ["jacobi", "incomplete", "none"],
    key,
    system,
  };
}
