import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { allocate, checkType, type Elements, type ElementType, Sink } from "../../kernels/elements";
import type { Layout } from "./layout";
import { type Block, OwnedStore, type Store } from "./store";
import { agreeOnKind, copyTo } from "./transfer";

export function checkSameShape(call: string, a: Layout, b: Layout, other: string): void {
  if (a.shape === b.shape) return;
  throw new ArgumentError(`${call}: the shapes differ: this container has ${a.shape}, but ${other} has ${b.shape}`);
}

export interface OutputOptions<U> {
  readonly type?: ElementType | undefined;
  readonly out?: Store<U> | undefined;
}

/** Where a skeleton's results go: a new container laid out like the source, or one that the caller gave. */
export class Output<U> {
  readonly store: Store<U>;
  readonly #call: string;
  readonly #type: ElementType | undefined;
  readonly #isNew: boolean;

  constructor(call: string, source: Pick<Store<unknown>, "gang" | "root" | "layout">, { type, out }: OutputOptions<U>) {
    if (out !== undefined) checkSameShape(call, source.layout, out.layout, "out");
    if (out !== undefined && type !== undefined) throw new ArgumentError(`${call}: give type or out, not both`);
    this.#call = call;
    this.#type = type === undefined ? undefined : checkType(`${call}: type`, type);
    this.#isNew = out === undefined;
    this.store = out ?? OwnedStore.pending(source.gang, source.layout, type === undefined);
  }

  /** A sink for results in `layout`. It is the output's own memory, unless that lies otherwise or is among `inUse`. */
  sink(layout: Layout, inUse: readonly Store<unknown>[] = []): Sink<U> {
    if (this.#isNew) return Sink.of(this.#call, layout.localSize, this.#type);
    const { root } = this.store;
    const direct = this.store === root && root.layout.matches(layout) && !inUse.some((store) => store.root === root);
    return root.sinkOver(this.#call, direct ? root.edit() : allocate(root.type, layout.localSize));
  }

  /** Takes results that are in the output's layout. */
  put(values: Elements<U>): void {
    if (this.#isNew) this.store.root.adopt(values);
    else this.store.write(values);
  }

  /** Collective. Takes results in any layout. */
  async deliver(gang: Gang, results: Block<U>): Promise<void> {
    const { layout } = this.store;
    if (results.layout.matches(layout)) this.put(results.values);
    else this.put((await copyTo(gang, await agreeOnKind(gang, results), layout)).values);
  }
}
