import type { Gang } from "../../../actors/gang/gang";
import { allocate, copyInto, type Elements, Sink, span, typeOf } from "../../kernels/elements";
import { type StencilFunction, type StencilLoop, type StencilRun, stencilLoop } from "../../kernels/stencil";
import type { Block } from "../core/store";
import { Halo } from "./halo";
import type { Reach } from "./options";

/** Smaller blocks do not repay a loop compiled for their width. */
const LARGE_BLOCK = 2 ** 14;

/** The cells computed between two writes of a step in place: enough to amortise a call, and few enough for the cache. */
const CHUNK = 4096;

/** Applies a stencil to one location's block, whose rows and columns are ranges. */
export class Stepper<T, U> {
  readonly #block: Block<T>;
  readonly #reach: Reach<T>;
  readonly #sink: Sink<U>;
  readonly #halo: Halo<T>;
  readonly #interiorLoop: StencilLoop<T, U>;
  readonly #patchLoop: StencilLoop<T, U>;
  readonly #run: StencilRun = { width: 0, from: 0, count: 0, to: 0, row: 0, col: 0 };
  /** A step in place holds results back here until the cells that they replace have been read for the last time. */
  readonly #waiting: Sink<U>[] = [];
  readonly #chunk: number;

  /** `sink` may be over the block's own values, provided that it never widens. */
  constructor(call: string, team: Gang, block: Block<T>, sink: Sink<U>, f: StencilFunction<U>, reach: Reach<T>) {
    const { layout, values } = block;
    const { rowRadius, colRadius } = reach;
    this.#block = block;
    this.#reach = reach;
    this.#sink = sink;
    this.#halo = new Halo(team, layout, typeOf(values), reach);
    const flat = layout.dimensions === 1;
    const width = layout.localCols.size;
    const fixedWidth = !flat && values.length >= LARGE_BLOCK ? width : 0;
    const wide = layout.cols.length >= 2 ** 31;
    this.#interiorLoop = stencilLoop(f, { flat, rowRadius, colRadius }, { fixedWidth, wide }, sink.values);
    this.#patchLoop = stencilLoop(f, { flat, rowRadius, colRadius }, { fixedWidth: 0, wide }, sink.values);
    this.#chunk = Math.min(values.length, Math.max(CHUNK, rowRadius * width + colRadius));
    if ((sink.values as unknown) === values) {
      this.#waiting = [0, 1].map(() => new Sink(call, allocate<U>(typeOf(values), this.#chunk)));
    }
  }

  /** Collective. The interior is computed while the halo is on its way. */
  async step(): Promise<void> {
    await this.#halo.send(this.#block.values);
    try {
      this.#computeInterior();
    } finally {
      await this.#halo.complete();
    }
    this.#computePatches();
  }

  #computeInterior(): void {
    if (this.#halo.frame.interior === undefined) return;
    const { length } = this.#block.values;
    const chunk = this.#chunk;
    const inPlace = this.#waiting.length > 0;
    for (let start = 0, turn = 0; start < length + chunk; start += chunk, turn ^= 1) {
      const end = Math.min(length, start + chunk);
      if (start < length)
        this.#computeStretch(inPlace ? this.#waiting[turn]! : this.#sink, start, end, inPlace ? 0 : start);
      if (!inPlace || start === 0) continue;
      // No cell reaches back further than one chunk. Edge cells get stale values here, and their own from the patches.
      const previous: Elements<U> = span(this.#waiting[turn ^ 1]!.values, 0, Math.min(chunk, length - (start - chunk)));
      copyInto(this.#sink.values, previous, start - chunk);
    }
  }

  /** Computes the interior cells among those at `start` up to `end`. The cell at `start` belongs at `to`. */
  #computeStretch(sink: Sink<U>, start: number, end: number, to: number): void {
    const { layout, values } = this.#block;
    const { top, left, rows, cols } = this.#halo.frame.interior!;
    const width = layout.localCols.size;
    const firstRow = layout.localRows.start;
    const firstCol = layout.localCols.start;
    const run = this.#run;
    run.width = width;
    const endRow = Math.min(top + rows, Math.ceil(end / width));
    for (let row = Math.max(top, Math.floor(start / width)); row < endRow; row++) {
      run.from = Math.max(start, row * width + left);
      run.count = Math.min(end, row * width + left + cols) - run.from;
      run.to = to + run.from - start;
      run.row = firstRow + row;
      run.col = firstCol + run.from - row * width;
      this.#interiorLoop(sink, values, run);
    }
  }

  #computePatches(): void {
    const { localRows, localCols } = this.#block.layout;
    const { rowRadius, colRadius } = this.#reach;
    const firstRow = localRows.start;
    const run = this.#run;
    for (const patch of this.#halo.frame.patches) {
      run.width = patch.width;
      run.count = patch.cols;
      run.col = localCols.start + patch.left;
      for (let row = 0; row < patch.rows; row++) {
        run.from = patch.at + (row + rowRadius) * patch.width + colRadius;
        run.to = (patch.top + row) * localCols.size + patch.left;
        run.row = firstRow + patch.top + row;
        this.#patchLoop(this.#sink, this.#halo.cells, run);
      }
    }
  }
}
