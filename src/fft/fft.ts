import { checkFlag, checkInteger, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { collective } from "../containers/core/collective";
import { storeOf } from "../containers/core/container";
import type { Layout } from "../containers/core/layout";
import { checkSameShape } from "../containers/core/output";
import { OwnedStore, type Store } from "../containers/core/store";
import { alignTo } from "../containers/core/transfer";
import { DTensor } from "../containers/dtensor";
import { allocate, allocateToFill } from "../kernels/allocate";
import { checkCapacity } from "../kernels/elements";
import type { ComplexArray } from "../kernels/fft/block";
import { routeOf } from "./route";
import { travel } from "./travel";

/** Complex numbers, as two tensors of one shape: the real parts and the imaginary parts. */
export interface ComplexTensor<S = unknown> {
  readonly re: DTensor<number, S>;
  readonly im: DTensor<number, S>;
}

/** A new result of `fft`. Disposing it disposes both parts. */
export interface Spectrum extends ComplexTensor<Float64Array>, Disposable {}

export interface FourierOptions {
  /** The axes to transform along. Default: all. */
  readonly axes?: readonly number[];
  /** Uses a plus sign in the exponent and divides by the axes' lengths, which undoes the forward transform. */
  readonly inverse?: boolean;
  /** Leaves the result on the locations that computed it, which saves moving it back. Shape and indices are the same. */
  readonly transposed?: boolean;
}

type Input = DTensor<number, unknown> | ComplexTensor;
type Options = FourierOptions & { readonly out?: ComplexTensor };

const FLOATS: readonly unknown[] = [Float64Array, Float32Array, Float16Array];

function partsOf(name: string, value: unknown, expected: string): Store<number>[] {
  const { re, im } = Object(value);
  if (re instanceof DTensor && im instanceof DTensor) return [storeOf(re), storeOf(im)];
  const hint = value instanceof Promise ? "; await it first" : "";
  throw new ArgumentError(
    `fft: ${name} must be ${expected}{ re, im } with a DTensor for each; got ${show(value)}${hint}`,
  );
}

function axesOf({ lengths }: Layout, given: readonly number[] | undefined): number[] {
  if (given === undefined) return [...lengths.keys()];
  if (!Array.isArray(given)) throw new ArgumentError(`fft: axes must be a list such as [0, 2]; got ${show(given)}`);
  const axes = Array.from(given, (axis) => checkInteger("fft: an axis", axis, 0, lengths.length - 1));
  if (new Set(axes).size < axes.length) throw new ArgumentError(`fft: the axes [${axes}] name one twice`);
  return axes.sort((a, b) => a - b);
}

function checkOut(source: Layout, outs: readonly Store<number>[], transposed: boolean): void {
  if (transposed) throw new ArgumentError("fft: give transposed or out, not both; out has its own distribution");
  if (outs[0] === outs[1]) throw new ArgumentError("fft: out needs two tensors, but re and im are the same one");
  for (const { layout, root } of outs) {
    checkSameShape("fft", source, layout, "out");
    if (FLOATS.includes(root.type)) continue;
    throw new ArgumentError(
      `fft: out must hold floating-point numbers, as a Float64Array does; its type is ${root.type.name}`,
    );
  }
}

/** The elements as doubles in `layout`. If they are stored so already, this is the store's own memory. */
async function doublesOf(gang: Gang, store: Store<number>, layout: Layout): Promise<Float64Array> {
  const own = store.read();
  const asNumber = (value: unknown) => {
    if (typeof value === "number") return value;
    throw new ArgumentError(`fft: the elements must be numbers; got ${show(value)}`);
  };
  // All elements of a typed array have one type, so its first stands for the rest.
  for (const value of Array.isArray(own) ? own : own.slice(0, 1)) asNumber(value);
  const values = own instanceof Float64Array ? own : new Float64Array(own);
  return (await alignTo(gang, { layout: store.layout, values }, layout)).values as Float64Array;
}

function newComplexArray(length: number): ComplexArray {
  checkCapacity(Float64Array, length);
  return { re: allocateToFill(Float64Array, length), im: allocateToFill(Float64Array, length) };
}

/** The memory of `out`, if results can be computed in it. */
function memoryOf(outs: readonly Store<number>[], layout: Layout): ComplexArray | undefined {
  if (!outs.every((out) => out === out.root && out.root.type === Float64Array && out.layout.matches(layout)))
    return undefined;
  return { re: outs[0]!.root.edit() as Float64Array, im: outs[1]!.root.edit() as Float64Array };
}

/**
 * Collective. The discrete Fourier transform of a real or complex tensor of any shape, as NumPy's `fftn` and `ifftn`
 * define it. The result is new, in doubles, and distributed like the input.
 */
export function fft(input: DTensor<number, unknown> | ComplexTensor, options?: FourierOptions): Promise<Spectrum>;
/** The same into `out`, however that is distributed. It may be the input. */
export function fft<Out extends ComplexTensor>(
  input: DTensor<number, unknown> | ComplexTensor,
  options: Omit<FourierOptions, "transposed"> & { readonly out: Out },
): Promise<Out>;
export async function fft(input: Input, options?: Options): Promise<ComplexTensor> {
  const reads = input instanceof DTensor ? [storeOf(input)] : partsOf("the input", input, "a DTensor, or ");
  const { gang: owner, layout: source } = reads[0]!;
  const outs = options?.out === undefined ? undefined : partsOf("out", options.out, "");
  const writes = outs ?? [OwnedStore.pending<number>(owner, source), OwnedStore.pending<number>(owner, source)];
  let axes: number[] = [];
  let [inverse, transposed] = [false, false];
  const check = () => {
    checkOptions("fft", options, ["axes", "inverse", "transposed", "out"]);
    axes = axesOf(source, options?.axes);
    inverse = checkFlag("fft: inverse", options?.inverse);
    transposed = checkFlag("fft: transposed", options?.transposed);
    checkSameShape("fft", source, reads.at(-1)!.layout, "im");
    if (outs !== undefined) checkOut(source, outs, transposed);
    return `${inverse ? "inverse" : "forward"} along [${axes}]${transposed ? ", transposed" : ""}`;
  };

  await collective("fft", { reads, writes, check }, async (gang) => {
    const goal = writes[0]!.layout;
    // Replicas are made, or cut down to a share, by `alignTo` below.
    const stops = routeOf(source, axes, transposed || source.replicated || goal.replicated ? undefined : goal);
    const { layout } = stops.at(-1)!;
    const re = await doublesOf(gang, reads[0]!, source);
    const im = reads.length > 1 ? await doublesOf(gang, reads[1]!, source) : allocate(Float64Array, re.length);
    const result = (outs && memoryOf(outs, layout)) ?? newComplexArray(layout.localSize);
    await travel(gang, stops, { re, im }, result, inverse);
    for (const [k, values] of [result.re, result.im].entries()) {
      const store = writes[k]!;
      if (outs === undefined) store.root.adopt(values, layout);
      else store.write((await alignTo(gang, { layout, values }, store.layout)).values);
    }
  });
  if (options?.out !== undefined) return options.out;
  const spectrum: Spectrum = {
    re: new DTensor(writes[0]!),
    im: new DTensor(writes[1]!),
    [Symbol.dispose]() {
      for (const store of writes) store.dispose();
    },
  };
  return spectrum;
}
