import { ArgumentError } from "../../actors/base/errors";
import type { NumberArray } from "../../actors/base/typed-array";
import type { Gang } from "../../actors/gang/gang";
import type { Team } from "../../actors/team/team";
import { collective } from "../containers/core/collective";
import type { Layout } from "../containers/core/layout";
import { OwnedStore, type Store } from "../containers/core/store";
import { DArray } from "../containers/darray";
import { DMatrix } from "../containers/dmatrix";
import type { DenseKernel } from "../kernels/dense/kernel";
import { selectKernel } from "../kernels/dense/select";
import { aligned, type Dense } from "./dense";
import { asMatrix } from "./layouts";

/** A matrix of numbers, stored in any typed array. */
export type Matrix = DMatrix<number, unknown>;
/** A vector of numbers, stored in any typed array. It counts as one column. */
export type Vector = DArray<number, unknown>;
export type Float64Matrix = DMatrix<number, Float64Array>;
export type Float64Vector = DArray<number, Float64Array>;
/** A result of the same kind as the operand `B`. */
export type ResultLike<B> = B extends Vector ? Float64Vector : Float64Matrix;

export type Operand = Store<number>;

/** What an algorithm works with. `gang` is the private gang of `team`. */
export interface Context {
  readonly call: string;
  readonly gang: Gang;
  readonly team: Team;
  readonly kernel: DenseKernel;
}

/** Where a result goes: into the caller's container, or into a new one in `layout`. */
export interface Destination {
  readonly layout: Layout;
  readonly out?: Operand | undefined;
  /** Checks the call's other arguments under the failure rule, and gives them. They must be the same on every location. */
  readonly settings?: () => object;
}

function checkNumeric(call: string, store: Operand): void {
  const { type } = store.root;
  if (type !== Array && type !== BigInt64Array && type !== BigUint64Array) return;
  throw new ArgumentError(
    `${call}: the elements must be numbers in a typed array, but one container holds them in ${type.name}; ` +
      "convert it with map(Number)",
  );
}

/** The local elements as doubles. They are the container's own memory if that holds doubles. */
export function denseOf(store: Operand): Dense {
  const values = store.read() as unknown as NumberArray;
  return { layout: asMatrix(store.layout), values: values instanceof Float64Array ? values : new Float64Array(values) };
}

/** The memory of `out`, if a result in `layout` can be computed right there. */
export function memoryOf(out: Operand | undefined, layout: Layout): Dense | undefined {
  const fits = out !== undefined && out === out.root && out.root.type === Float64Array;
  return fits && asMatrix(out.layout).matches(layout) ? { layout, values: out.root.edit() as Float64Array } : undefined;
}

/** What a call works on. */
interface Operands {
  readonly reads: readonly Operand[];
  readonly writes?: readonly Operand[];
  readonly settings?: Destination["settings"] | undefined;
}

/** Runs a collective algorithm, once every location has reached it with like operands. */
export function operate<R>(
  call: string,
  { reads, writes = [], settings }: Operands,
  body: (context: Context) => Promise<R>,
): Promise<R> {
  let kernel: DenseKernel | undefined;
  return collective(call, { reads, writes, check: () => settings && JSON.stringify(settings()) }, (gang, team) => {
    for (const store of reads) checkNumeric(call, store);
    return body({
      call,
      gang,
      team,
      // Chosen when first used, so that sparse and vector calls load no BLAS.
      get kernel() {
        kernel ??= selectKernel();
        return kernel;
      },
    });
  });
}

/** A store for a result that is still being computed. It holds doubles from the start, on every location. */
function pendingResult(gang: Gang, layout: Layout): OwnedStore<number> {
  return Object.assign(new OwnedStore<number>(gang, layout, new Float64Array(0)), { isPending: true });
}

/**
 * Runs a collective algorithm whose result is a container, and returns its store. `body` gives memory that no
 * container but `out` owns, in any layout.
 */
export async function produce(
  call: string,
  reads: readonly Operand[],
  { layout, out, settings }: Destination,
  body: (context: Context) => Promise<Dense>,
): Promise<Operand> {
  const result = out ?? pendingResult(reads[0]!.gang, layout);
  const deliver = async (context: Context) => {
    const { values } = await aligned(context.gang, await body(context), asMatrix(result.layout));
    if (out === undefined) result.root.adopt(values);
    else out.write(values);
  };
  await operate(call, { reads: out === undefined ? reads : [...reads, out], writes: [result], settings }, deliver);
  return result;
}

/** The container around a result. Signatures say which kind it is. */
export function containerOf(store: Operand): never {
  return (store.layout.dimensions === 1 ? new DArray(store) : new DMatrix(store)) as never;
}
