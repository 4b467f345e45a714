import type { Gang } from "../../../actors/gang/gang";
import type { Elements } from "../../kernels/elements";
import type { Pair } from "../../partition/grid";
import type { Layout } from "../core/layout";
import type { OwnedStore, Store } from "../core/store";
import { type Progression, stridedView } from "../views/strided";

/** Every `step`th of a vector's indices from `from` up to `to`; from the top down if the step is negative. */
export interface Bounds {
  readonly from: number;
  readonly to: number;
  readonly step: number;
}

/** The indices that `bounds` select. */
export function indicesOf({ from, to, step }: Bounds): Progression {
  return { first: step > 0 ? from : to - 1, count: Math.ceil((to - from) / Math.abs(step)), step };
}

/** The place in the vector, named by the index after it, that lies just before element `index` of a view. */
export function gapOf(bounds: Bounds, index: number): number {
  const { first, count, step } = indicesOf(bounds);
  if (index === count) return step > 0 ? bounds.to : bounds.from;
  return first + index * step + (step > 0 ? 0 : 1);
}

/** The bounds of some of a view's own indices. */
export function narrow(bounds: Bounds, taken: Progression): Bounds {
  const step = bounds.step * taken.step;
  if (taken.count === 0) {
    const gap = gapOf(bounds, Math.max(0, taken.first));
    return { from: gap, to: gap, step };
  }
  const first = indicesOf(bounds).first + taken.first * bounds.step;
  const last = first + (taken.count - 1) * step;
  return { from: Math.min(first, last), to: Math.max(first, last) + 1, step };
}

/** A view of a vector that stays usable when the vector changes its length. */
export class Window<T> implements Store<T> {
  readonly gang: Gang;
  readonly root: OwnedStore<T>;
  #bounds: Bounds;
  #view: Store<T> | undefined;
  #viewed: Layout | undefined;

  constructor(root: OwnedStore<T>, bounds: Bounds) {
    root.live();
    this.gang = root.gang;
    this.root = root;
    this.#bounds = bounds;
  }

  /** Cut to the vector's present length. */
  get bounds(): Bounds {
    const { from, to, step } = this.#bounds;
    const length = this.root.layout.size;
    return { from: Math.min(from, length), to: Math.min(to, length), step };
  }

  set bounds(bounds: Bounds) {
    this.#bounds = bounds;
    this.#viewed = undefined;
  }

  get layout(): Layout {
    return this.#current().layout;
  }

  read(): Elements<T> {
    return this.#current().read();
  }

  write(values: Elements<T>): void {
    this.#current().write(values);
  }

  locate(row: number, col: number): Pair {
    return this.#current().locate(row, col);
  }

  dispose(): void {}

  #current(): Store<T> {
    if (this.#viewed !== this.root.layout) this.#view = stridedView(this.root, indicesOf(this.bounds));
    this.#viewed = this.root.layout;
    return this.#view!;
  }
}
