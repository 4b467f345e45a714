import { checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Path } from "../../formats/list-files";
import type { ElementType } from "../../kernels/elements";
import type { Operator } from "../../kernels/fold";
import { type WriteOptions, writeStore } from "../files/write";
import { type FoldOptions, foldStore } from "../skeletons/fold";
import { overwrite } from "../skeletons/map";
import { type ShowOptions, showStore } from "../skeletons/show";
import { zipFoldStores } from "../skeletons/zip-fold";
import { fillSink } from "./create";
import type { OutputOptions } from "./output";
import type { Store } from "./store";

export const STORE = Symbol("store");

/**
 * What DArray and DMatrix share. `T` is the element and `S` the array that holds a location's elements.
 *
 * Unless its comment says local or one-sided, every location of the gang must make a call, in the same order.
 * Calls that return no promise send nothing. Await a call before the next one changes the same container.
 */
export abstract class Container<T, S> implements Disposable {
  /** @internal */
  [STORE]: Store<T>;

  /** @internal Containers come from static methods such as `generate`. */
  constructor(store: Store<T>) {
    if (typeof store?.read !== "function") {
      throw new ArgumentError(`make a container with ${new.target.name}.generate, .filled or .from, not with new`);
    }
    this[STORE] = store;
  }

  get gang(): Gang {
    return this[STORE].gang;
  }

  /** How the elements are stored: a typed array's constructor, or `Array`. */
  get type(): ElementType {
    return this[STORE].root.type;
  }

  /** Whether every location holds all the elements. */
  get replicated(): boolean {
    return this[STORE].layout.replicated;
  }

  /**
   * Local. This location's elements in index order, row-major for a matrix. Writing to it changes the container,
   * but a view's may be a copy: write through a view with `setLocal`.
   */
  get local(): S {
    const store = this[STORE];
    store.root.edit();
    return store.read() as S;
  }

  /** Sets every element to its own copy of `value`. */
  fill(value: T): this {
    overwrite("fill", this[STORE], (sink) => fillSink(sink, value));
    return this;
  }

  /**
   * Combines all elements in index order, row by row for a matrix, with `initial` before them if it is given.
   * `op` must be associative. Every location gets the result. A cyclic distribution moves its elements first,
   * unless `commutative` is set. Fails on an empty container without `initial`.
   */
  fold(op: Operator<T>, initial?: T, options?: FoldOptions): Promise<T> {
    return foldStore(this[STORE], op, initial === undefined ? [] : [initial], options);
  }

  /** As `map(f)` and then `fold(op, initial)`, but in one pass that stores nothing. */
  mapFold<U>(
    f: (value: T, ...index: number[]) => U,
    op: Operator<NoInfer<U>>,
    initial?: NoInfer<U>,
    options?: FoldOptions,
  ): Promise<U> {
    return zipFoldStores("mapFold", [this[STORE]], f, op, initial, options);
  }

  /** As `zip(other, f)` and then `fold(op, initial)`, but in one pass that stores nothing: a dot product, say. */
  zipFold<B, U>(
    other: Container<B, unknown>,
    f: (value: T, partner: B, ...index: number[]) => U,
    op: Operator<NoInfer<U>>,
    initial?: NoInfer<U>,
    options?: FoldOptions,
  ): Promise<U>;
  /** The same over any number of other containers, whose elements follow this one's. */
  zipFold<const Others extends Partners, U>(
    others: Others,
    f: ZipFunction<T, Others, number[], U>,
    op: Operator<NoInfer<U>>,
    initial?: NoInfer<U>,
    options?: FoldOptions,
  ): Promise<U>;
  async zipFold<U>(
    others: Partners | Partners[0],
    f: (...args: never[]) => U,
    op: Operator<U>,
    initial?: U,
    options?: FoldOptions,
  ) {
    return zipFoldStores("zipFold", [this[STORE], ...partnersOf("zipFold", others)], f, op, initial, options);
  }

  /** Prints the elements, once, from rank 0. Only those that are printed move. */
  show(options?: ShowOptions): Promise<void> {
    return showStore(this[STORE], options);
  }

  /** Writes .npy, .mtx, .csv or .tsv, packed if the name ends in `.gz`. The file appears whole or not at all. */
  write(path: Path, options?: WriteOptions): Promise<void> {
    return writeStore(this[STORE], path, options);
  }

  /** Frees the elements once every location has called it, and calls in flight have ended. Does not wait, and may be called twice. */
  dispose(): void {
    this[STORE].dispose();
  }

  /** @internal What `console.log` prints, in place of the runtime's insides. */
  [Bun.inspect.custom](): string {
    const { layout } = this[STORE];
    return `${this.constructor.name}(${layout.shape}, ${layout.localSize} on rank ${layout.rank}; await show() prints the elements)`;
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}

/** The store behind a container, for the layers above. `name` says which argument it is. */
export function storeOf<T>(container: Container<T, unknown>, name = "the container"): Store<T> {
  if (container instanceof Container) return container[STORE];
  const hint = (container as unknown) instanceof Promise ? "; await it first" : "";
  throw new ArgumentError(`${name} must be a DArray or a DMatrix; got ${show(container)}${hint}`);
}

/** The other containers of a zip. */
export type Partners<C = Container<unknown, unknown>> = readonly C[];

export type ElementsOf<Others extends Partners> = {
  -readonly [K in keyof Others]: Others[K] extends Container<infer Element, unknown> ? Element : never;
};

/** Gets a container's element, those of the others, and the index. */
export type ZipFunction<T, Others extends Partners, Index extends number[], U> = (
  value: T,
  ...rest: [...ElementsOf<Others>, ...Index]
) => U;

/** The stores behind a zip's first argument, which is a container or a list of them. */
export function partnersOf(call: string, others: Partners | Partners[0]): Store<unknown>[] {
  if (!Array.isArray(others)) return [storeOf(others as Partners[0], `${call}: the first argument`)];
  return others.map((other, k) => storeOf(other, `${call}: item ${k} of the first argument`));
}

export interface ResultOptions {
  readonly type?: ElementType | undefined;
  readonly out?: Container<unknown, unknown> | undefined;
}

/** Checks a skeleton's options, which are `type`, `out` and `others`, and unwraps `out`. */
export function outputOf<U>(call: string, options: ResultOptions | undefined, others: string[] = []): OutputOptions<U> {
  checkOptions(call, options, [...others, "type", "out"]);
  const out = options?.out === undefined ? undefined : (storeOf(options.out, `${call}: out`) as Store<U>);
  return { type: options?.type, out };
}
