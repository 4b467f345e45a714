// What the loops in JavaScript need to know of kernels. It loads nothing of the translator.
import type { Elements } from "../elements";
import type { Band, Indices } from "../tiles";
import type { Source } from "./subset";

export type AnyFunction = (...args: never[]) => unknown;

type Values = Elements<unknown>;

/** The loops of element-loops.ts. */
export interface ElementLoops {
  zip(out: Values, sources: readonly Values[], f: AnyFunction, indices: Indices): boolean;
  folder(values: Values, op: AnyFunction): ((from: number, to: number) => number) | undefined;
  zipFold(sources: readonly Values[], f: AnyFunction, op: AnyFunction, indices: Indices): number | undefined;
  sweep(
    out: Values | undefined,
    values: Values,
    op: AnyFunction,
    totals: unknown[],
    band: Band,
    way: { reverse: boolean; exclusive: boolean },
  ): boolean;
  cannotFail(op: AnyFunction, partner: AnyFunction): boolean;
  interpreted(f: AnyFunction, sources: readonly Values[], count: number): AnyFunction;
}

/** What `kernel` was given. */
export interface Definition {
  readonly plain: AnyFunction;
  readonly uses: (() => readonly unknown[]) | undefined;
  readonly fastMath: boolean;
  /** The compiled map, fold and scan. They come with the kernel, so that the loops in JavaScript need not import them. */
  readonly loops: ElementLoops;
  /** Filled in by `prepare`. */
  prepared?: { readonly source: Source; readonly names: readonly (string | undefined)[] };
}

/** The definition behind each function that `kernel` returned. */
export const definitions = new WeakMap<object, Definition>();

export const isKernel = (f: unknown): boolean => definitions.has(f as object);

/** The user's own function behind a kernel; any other callback as it is. */
export function plainOf<F>(f: F): F {
  return (definitions.get(f as object)?.plain as F | undefined) ?? f;
}

/** Undefined if `f` is no kernel. */
export const compiledLoops = (f: unknown): ElementLoops | undefined => definitions.get(f as object)?.loops;

/** What a loop in JavaScript calls for `f`, whose `count` arguments are elements of `sources` and other numbers. */
export function javaScriptFor<F>(f: F, sources: readonly Elements<unknown>[], count: number): F {
  const loops = compiledLoops(f);
  return loops === undefined ? f : (loops.interpreted(f as AnyFunction, sources, count) as F);
}

/** PARAGANG_CC: the C compiler's name or path, or "none". */
export const compilerSetting = (): string => process.env["PARAGANG_CC"] || "cc";
