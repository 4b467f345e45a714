/** Transforms many lines of one length. A strip of them lies side by side, so that a vector holds a point of several. */
import { lineCopier } from "./copy";
import type { Strip } from "./pass";
import { type Plan, planOf, type Spares } from "./plan";
import { type ComplexRoom, LINE, staggered, takeComplexRoom } from "./spares";

/** The points in a strip, which should stay in the nearest caches. */
const STRIP_POINTS = 2 ** 12;
/** Main memory is slow to read in short stretches, so strips from there are wider. A quarter of this took 1.7 x as long. */
const STRIP_POINTS_FROM_MEMORY = 2 ** 14;

/** Transforms the rows or the columns of matrices, whose rows are `step` apart. It holds working memory until it is disposed. */
export class LineTransform implements Disposable {
  readonly #length: number;
  readonly #plan: Plan;
  readonly #copy = lineCopier();
  /** The most lines in a strip. */
  readonly #most: number;
  readonly #space: ComplexRoom;
  readonly #widest: Spares;

  /** No call will have more than `lines` lines. */
  constructor(length: number, lines: number, fromMemory = false) {
    this.#length = length;
    this.#plan = planOf(length);
    const { room } = this.#plan;
    const points = fromMemory ? STRIP_POINTS_FROM_MEMORY : STRIP_POINTS;
    this.#most = Math.min(lines, LINE * Math.max(1, Math.floor(points / room / LINE)));
    this.#space = takeComplexRoom(2 * staggered(room * this.#most + 4 * LINE));
    this.#widest = this.#sparesOf(this.#most);
  }

  /** Transforms the first `count` columns where they lie. That is fast if the cache holds them all. */
  columnsInCache(from: Strip, to: Strip, count: number, scale: number): void {
    const source = { re: from.re, im: from.im, at: 0, step: from.step };
    const target = { re: to.re, im: to.im, at: 0, step: to.step };
    for (let line = 0; line < count; line += this.#most) {
      const width = Math.min(this.#most, count - line);
      source.at = from.at + line;
      target.at = to.at + line;
      this.#plan.run(source, this.#sparesOf(width), width, scale, target);
    }
  }

  /** Transforms the first `count` columns, through copies that fetch rows ahead. */
  columns(from: Strip, to: Strip, count: number, scale: number): void {
    if (count <= this.#most) {
      this.columnsInCache(from, to, count, scale);
      return;
    }
    for (let line = 0; line < count; line += this.#most) {
      const width = Math.min(this.#most, count - line);
      const spares = this.#sparesOf(width);
      this.#copy.rows(spares[1], 0, from, line, this.#length, width);
      this.#copy.rows(to, line, this.#plan.run(spares[1], spares, width, scale), 0, this.#length, width);
    }
  }

  /** Transforms the first `count` rows, which are transposed to lie side by side. */
  rows(from: Strip, to: Strip, count: number, scale: number): void {
    for (let line = 0; line < count; line += this.#most) {
      const width = Math.min(this.#most, count - line);
      const spares = this.#sparesOf(width);
      this.#copy.transposed(spares[1], 0, from, line * from.step, width, this.#length);
      this.#copy.transposed(
        to,
        line * to.step,
        this.#plan.run(spares[1], spares, width, scale),
        0,
        this.#length,
        width,
      );
    }
  }

  [Symbol.dispose](): void {
    this.#space.release();
  }

  #sparesOf(step: number): Spares {
    if (step === this.#widest?.[0].step) return this.#widest;
    const { re, im } = this.#space;
    return [
      { re, im, at: 0, step },
      { re, im, at: re.length / 2, step },
    ];
  }
}
