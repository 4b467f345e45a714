import { DisposedError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { copyInto, type Elements, span } from "../../kernels/elements";
import type { Runs } from "../../kernels/map";
import { pack, type Selection, unpack } from "../../kernels/rectangles";
import type { Pair } from "../../partition/grid";
import type { Layout } from "../core/layout";
import type { OwnedStore, Store } from "../core/store";

/** Positions in any order, as arithmetic progressions whose steps may be negative or zero. */
export class Positions implements Runs {
  size = 0;
  /** Count, first position and step of each run. */
  readonly #runs: number[] = [];

  static of(count: number): Positions {
    return new Positions().add(0, count, 1);
  }

  add(first: number, count = 1, step = 1): this {
    if (count === 0) return this;
    const runs = this.#runs;
    const last = runs.length - 3;
    if (count === 1 && runs[last] === 1) runs[last + 2] = first - runs[last + 1]!;
    if (count === 1 && last >= 0 && runs[last + 1]! + runs[last]! * runs[last + 2]! === first) runs[last]!++;
    else runs.push(count, first, step);
    this.size += count;
    return this;
  }

  /** The first position, if they all follow one another upwards. */
  get stretchStart(): number | undefined {
    const [count, first, step] = this.#runs;
    return this.#runs.length === 3 && (step === 1 || count === 1) ? first : undefined;
  }

  forEachRun(visit: (offset: number, count: number, first: number, step: number) => void): void {
    const runs = this.#runs;
    for (let at = 0, offset = 0; at < runs.length; offset += runs[at]!, at += 3) {
      visit(offset, runs[at]!, runs[at + 1]!, runs[at + 2]!);
    }
  }
}

/** Which of a base's local elements a view has here, in the view's order. */
export interface Picked extends Selection {
  readonly rows: Positions;
  readonly cols: Positions;
}

/** Elements of another store under other indices. Each stays on its location, so a view sends nothing to be made. */
export class ViewStore<T> implements Store<T> {
  readonly gang: Gang;
  readonly layout: Layout;
  readonly root: OwnedStore<T>;
  readonly #base: Store<T>;
  readonly #baseLayout: Layout;
  readonly #picked: Picked;
  readonly #toBase: (row: number, col: number) => Pair;
  /** Where the elements start among the base's, if they are one stretch. Typed ones are then used in place. */
  readonly #start: number | undefined;

  constructor(base: Store<T>, layout: Layout, picked: Picked, toBase: (row: number, col: number) => Pair) {
    base.root.live();
    this.gang = base.gang;
    this.layout = layout;
    this.root = base.root;
    this.#base = base;
    this.#baseLayout = base.layout;
    this.#picked = picked;
    this.#toBase = toBase;
    const [row, col] = [picked.rows.stretchStart, picked.cols.stretchStart];
    const joined = picked.rows.size === 1 || picked.cols.size === picked.width;
    this.#start = joined && row !== undefined && col !== undefined ? row * picked.width + col : undefined;
  }

  read(): Elements<T> {
    const all = this.#current().read();
    const start = this.#start;
    return start === undefined ? pack(all, this.#picked) : span(all, start, start + this.layout.localSize);
  }

  write(values: Elements<T>): void {
    this.root.editFor(values);
    const all = this.#current().read();
    if (this.#start === undefined) unpack(all, this.#picked, values);
    else if (!liesAt(values, all, this.#start)) copyInto(all, values, this.#start);
    this.#base.write(all);
  }

  locate(row: number, col: number): Pair {
    return this.#current().locate(...this.#toBase(row, col));
  }

  /** A view owns nothing. */
  dispose(): void {}

  #current(): Store<T> {
    if (this.#base.layout === this.#baseLayout) return this.#base;
    throw new DisposedError("the vector under this view has changed its length or distribution; make the view again");
  }
}

function liesAt(part: Elements<unknown>, all: Elements<unknown>, start: number): boolean {
  if (!(ArrayBuffer.isView(part) && ArrayBuffer.isView(all))) return part === all;
  return part.buffer === all.buffer && part.byteOffset === all.byteOffset + (start * all.byteLength) / all.length;
}
