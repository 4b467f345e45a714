import { checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Elements } from "../../kernels/elements";
import { checkIndex } from "../core/access";
import { STORE, storeOf } from "../core/container";
import type { ArrayDistribution } from "../core/distribution";
import { copyElement } from "../core/part";
import type { OwnedStore } from "../core/store";
import type { ElementOf, Storable, StorageOf, TypeOption } from "../core/typing";
import { type ArrayOptions, DArray } from "../darray";
import { holdsBigInts } from "../files/convert";
import { copyStore } from "../skeletons/move";
import { reversed, sliced, strided } from "../views/strided";
import { type Change, describeValue, edit, ownerOfGap, relayout } from "./edits";
import { boundsAfter, EditQueue } from "./queue";
import { type Bounds, gapOf, indicesOf, narrow, Window } from "./window";

/** DArray without its static methods, which make arrays. */
const Base: abstract new <T, S>(...args: ConstructorParameters<typeof DArray<T, S>>) => DArray<T, S> = DArray;

/** For the layers above: whether this location has changes that wait for a flush. */
export let hasQueuedChanges: <T, S>(vector: DVector<T, S>) => boolean;

/**
 * A DArray whose length can change. `add`, `addAt` and `removeAt` are local, and take effect at `flush`. The other
 * changes are collective: every location passes the same arguments, and the change is made once.
 */
export class DVector<T, S = Elements<T>> extends Base<T, S> {
  /** Shared with the vector's views, so that a flush of any of them makes all the changes. */
  #pending = { queue: new EditQueue<T>() };

  static {
    hasQueuedChanges = (vector) => !vector.#pending.queue.isEmpty;
  }

  /** A vector with no elements, as in `DVector.empty<string>(gang)`. */
  static empty<U extends Storable<K>, K extends TypeOption = undefined>(
    gang: Gang,
    options?: ArrayOptions<K>,
  ): DVector<ElementOf<U, K>, StorageOf<U, K>> {
    checkOptions("DVector.empty", options, ["type", "distribution"]);
    return new DVector(storeOf(DArray.from(gang, [] as never[], options))) as never;
  }

  /** A vector with a copy of an array's elements, distributed alike. */
  static copyOf<T, S>(array: DArray<T, S>): DVector<T, S> {
    return new DVector(copyStore(storeOf(array, "DVector.copyOf: the argument")));
  }

  /** One-sided. The first element. */
  async front(): Promise<T> {
    this.#lastIndex("front");
    return this.get(0);
  }

  /** One-sided. The last element. */
  async back(): Promise<T> {
    return this.get(this.#lastIndex("back"));
  }

  /** Local. At the flush, a copy of `value` goes after this location's own elements, so nothing is sent. */
  add(value: T): void {
    if (this[STORE] === this.#root) this.#pending.queue.added.push(this.#accept("add", value));
    else this.addAt(this.length, value);
  }

  /** Local. At the flush, a copy of `value` goes before the element that is now at `index`, or at the end. */
  addAt(index: number, value: T): void {
    const gap = gapOf(this.#bounds, checkInteger("addAt: index", index, 0, this.length));
    this.#pending.queue.insert(this.#root.layout, gap, this.#accept("addAt", value), this.#bounds.step < 0);
  }

  /** Local. At the flush, the element that is now at `index` goes, however many locations ask. */
  removeAt(index: number): void {
    this.#pending.queue.erase(this.#root.layout, this.#rootIndex("removeAt", index));
  }

  /** Makes the changes that all locations have queued, in one exchange. Values for one place come in rank order. */
  flush(): Promise<void> {
    const { queue } = this.#pending;
    this.#pending.queue = new EditQueue();
    return this.#edit("flush", () => ({ plan: (team, { layout }) => queue.route(team, this.#root.layout, layout) }));
  }

  /** Puts a copy of `value` before the element at `index`, or at the end. Costs its owner a move of those after. */
  async insert(index: number, value: T): Promise<void> {
    await this.#edit("insert", () => this.#insertion("insert", index, value, 1));
  }

  /** Appends a copy of `value`. For values that differ between locations, and for many, use `add`. */
  async push(value: T): Promise<void> {
    await this.#edit("push", () => this.#insertion("push", this.length, value, 1));
  }

  /** Removes the element at `index`, and resolves to it. */
  async erase(index: number): Promise<T> {
    let erased: T | undefined;
    await this.#edit("erase", () => {
      const at = this.#rootIndex("erase", index);
      return {
        detail: `index ${index}`,
        async plan({ gang }, { layout, values }) {
          const root = layout.ownerOf(0, at);
          erased = await gang.broadcast(values[at - layout.localCols.start], { root });
          return { inserts: [], erases: root === gang.rank ? [at] : [] };
        },
      };
    });
    return erased as T;
  }

  /** Removes the last element, and resolves to it. */
  async pop(): Promise<T> {
    const last = this.#lastIndex("pop");
    const front = narrow(this.#bounds, sliced("pop", last));
    const value = await this.erase(last);
    this.#keepFront(front, 1);
    return value;
  }

  /** Cuts the vector, or extends it with copies of `value`, which may be left out for zeros. Rebalances it too. */
  async resize(length: number, value?: T): Promise<void> {
    const surplus = this.length - length;
    const filler = () => {
      checkInteger("resize: length", length, 0);
      return surplus < 0 ? this.#accept("resize", value === undefined ? this.#zero() : value) : undefined;
    };
    if (this[STORE] === this.#root) return relayout("resize", this.#root, () => ({ length, value: filler() }));
    const bounds = this.#bounds;
    await this.#edit("resize", () => {
      const copy = filler();
      if (surplus >= 0) return cut(bounds, this.length, length);
      if (Math.abs(bounds.step) === 1) return this.#insertion("resize", this.length, copy as T, -surplus);
      throw new ArgumentError(`resize: a view with gaps cannot grow, from ${this.length} to ${length}`);
    });
    if (surplus >= 0) this.#keepFront(narrow(bounds, sliced("resize", length)), surplus);
  }

  /** Removes all elements. The whole vector forgets its queued changes too. */
  clear(): Promise<void> {
    if (this[STORE] === this.#root) this.#pending.queue = new EditQueue();
    return this.resize(0);
  }

  /** Spreads the whole vector anew, in place; evenly by default. */
  rebalance(distribution: ArrayDistribution = "balanced"): Promise<void> {
    return relayout("rebalance", this.#root, () => ({ length: this.#root.layout.size, distribution }));
  }

  /** Local. A view that is a vector too: a change through it changes this vector, and moves the view's end. */
  override slice(start?: number, end?: number): DVector<T, S> {
    return this.#window(narrow(this.#bounds, sliced("slice", this.length, start, end)));
  }

  /** Local. As `slice`. After a change through it, it is again every `step`th element of its stretch. */
  override stride(step: number): DVector<T, S> {
    strided("stride", this.length, step);
    return this.#window({ ...this.#bounds, step: this.#bounds.step * step });
  }

  /** Local. As `slice`. */
  override reverse(): DVector<T, S> {
    return this.#window(narrow(this.#bounds, reversed(this.length)));
  }

  get #root(): OwnedStore<T> {
    return this[STORE].root;
  }

  get #bounds(): Bounds {
    const store = this[STORE];
    return store instanceof Window ? store.bounds : { from: 0, to: this.length, step: 1 };
  }

  #window(bounds: Bounds): DVector<T, S> {
    const view = new DVector<T, S>(new Window(this.#root, bounds));
    view.#pending = this.#pending;
    return view;
  }

  #rootIndex(call: string, index: number): number {
    checkIndex(call, this[STORE].layout, 0, index);
    return this[STORE].locate(0, index)[1];
  }

  #lastIndex(call: string): number {
    if (this.length === 0) throw new ArgumentError(`${call}: the vector is empty`);
    return this.length - 1;
  }

  #zero(): T {
    return (holdsBigInts(this.type) ? 0n : 0) as T;
  }

  /** A copy of `value`, refused now if the vector could not store it later. */
  #accept(call: string, value: T): T {
    const { untyped, host } = this.#root.live();
    if (untyped || Array.isArray(host) || typeof value === typeof this.#zero()) return copyElement(value);
    throw new ArgumentError(`${call}: a ${this.type.name} cannot hold ${show(value)}`);
  }

  #insertion(call: string, index: number, value: T, count: number): Change<T> {
    const gap = gapOf(this.#bounds, checkInteger(`${call}: index`, index, 0, this.length));
    const copy = this.#accept(call, value);
    return {
      detail: `${describeValue(value)} at index ${index}${count === 1 ? "" : `, ${count} times`}`,
      plan({ rank }, { layout }) {
        if (ownerOfGap(layout, gap) !== rank) return { inserts: [], erases: [] };
        return { inserts: [{ gap, values: Array.from({ length: count }, () => copyElement(copy)) }], erases: [] };
      },
    };
  }

  async #edit(call: string, prepare: () => Change<T>): Promise<void> {
    const store = this[STORE];
    let bounds = this.#bounds;
    await edit(call, this.#root, () => {
      const change = prepare();
      if (!(store instanceof Window)) return change;
      return {
        ...change,
        async plan(team, block) {
          const edits = await change.plan(team, block);
          bounds = await boundsAfter(team, bounds, edits);
          return edits;
        },
      };
    });
    if (store instanceof Window) store.bounds = bounds;
  }

  /** After a view's last `removed` elements have gone, narrows it to `front`, so that none from its gaps move up. */
  #keepFront({ from, to, step }: Bounds, removed: number): void {
    const store = this[STORE];
    const shift = step < 0 ? removed : 0;
    if (store instanceof Window) store.bounds = { from: from - shift, to: to - shift, step };
  }
}

/** The change that cuts a view of `length` elements down to its first `kept`. */
function cut<T>(bounds: Bounds, length: number, kept: number): Change<T> {
  const { from, to } = narrow(bounds, sliced("resize", length, kept));
  const { first, step } = indicesOf(bounds);
  return {
    detail: `length ${kept}`,
    plan(_team, { layout: { localCols } }) {
      const erases: number[] = [];
      for (let at = Math.max(from, localCols.start); at < Math.min(to, localCols.end); at++) {
        if ((at - first) % step === 0) erases.push(at);
      }
      return { inserts: [], erases };
    },
  };
}
