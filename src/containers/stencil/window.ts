import { OVERRUN } from "../../kernels/stencil/column-loop";
import { arrayOf, type Place, type ProgramBuilder } from "../../kernels/stencil/program";
import { along, type Box, countsOf, distance, modulo } from "./box";
import type { Reach } from "./options";
import { ROW_ALIGNMENT, type Tiling } from "./tiling";

/** The cells of one input's window. */
export const windowCells = ({ slices, strides }: Tiling): number => slices * strides[0]! + ROW_ALIGNMENT + 2 * OVERRUN;

/**
 * A window is a small buffer that holds the slices of a strip now being worked on, with their padding. A slice is the
 * cells with one index along the first axis. This class plans where the cells lie in it, and the copies within it.
 *
 * Level 0 is an input, and level `t` is the first input after `t` steps. All levels share one window. Each is stored
 * `radius + 1` slices before the previous level, so a new slice overwrites one that has been read for the last time.
 */
export class Window {
  /** By how many places `slide` has moved the cells in all. It is zero or negative. */
  moved = 0;
  readonly #program: ProgramBuilder;
  readonly #tiling: Tiling;
  readonly #reach: Reach;
  readonly #lengths: readonly number[];
  /** The index of level 0 that lies first in the window. */
  readonly #origin: number[];
  /** Unused cells at the window's start, so many that the strip's first column starts on a cache line. */
  readonly #lead: number;

  constructor(program: ProgramBuilder, tiling: Tiling, reach: Reach, lengths: readonly number[], strip: Box) {
    this.#program = program;
    this.#tiling = tiling;
    this.#reach = reach;
    this.#lengths = lengths;
    this.#origin = strip.start.map((first, axis) => first - tiling.margins[axis]!);
    this.#origin[0]! -= tiling.steps - 1;
    this.#lead = OVERRUN + modulo(-tiling.margins.at(-1)!, ROW_ALIGNMENT);
  }

  placeOf(input: number, level: number, index: readonly number[]): Place {
    const { strides } = this.#tiling;
    const at = this.#lead + distance(this.#origin, index, strides) - this.#lag(level) * strides[0]!;
    return { array: arrayOf(input, "window"), at, strides };
  }

  /** Whether level 0 has room up to the slice `end`. */
  reaches(end: number): boolean {
    return end - this.#origin[0]! <= this.#tiling.slices;
  }

  /** Moves the slices that are still needed to the front: from `first` of `level`, up to `end` of level 0. */
  slide(inputs: readonly number[], level: number, first: number, end: number): void {
    const slice = this.#tiling.strides[0]!;
    const by = first - this.#lag(level) - this.#origin[0]!;
    for (const input of inputs) {
      const kept = (input === 0 ? 0 : this.#lag(level)) + this.#origin[0]! + by;
      const source = this.placeOf(input, 0, this.#origin.with(0, kept));
      const counts = this.#origin
        .map(() => 1)
        .with(0, end - kept)
        .with(-1, slice);
      this.#program.copy(counts, { ...source, at: source.at - by * slice }, source);
    }
    this.#origin[0]! += by;
    this.moved -= by * slice;
  }

  /** Fills the cells of `padded` that lie beyond the container's edges, next to those of `real`, which are in place. */
  pad(input: number, level: number, real: Box, padded: Box): void {
    let filled = real;
    for (let axis = real.start.length - 1; axis >= 0; axis--) {
      const [start, end] = [padded.start[axis]!, padded.end[axis]!];
      if (start === real.start[axis] && end === real.end[axis]) continue;
      this.#fill(input, level, along(filled, axis, start, real.start[axis]!), axis);
      this.#fill(input, level, along(filled, axis, real.end[axis]!, end), axis);
      filled = along(filled, axis, start, end);
    }
  }

  #lag(level: number): number {
    return level * (this.#reach.radius[0]! + 1);
  }

  #fill(input: number, level: number, box: Box, axis: number): void {
    const length = this.#lengths[axis]!;
    const padding = this.#reach.padding[axis];
    for (let start = box.start[axis]!, end = start; start < box.end[axis]!; start = end) {
      const from = padding === "wrap" ? modulo(start, length) : start < 0 ? 0 : length - 1;
      end = padding === "wrap" ? Math.min(box.end[axis]!, start + length - from) : box.end[axis]!;
      const part = along(box, axis, start, end);
      let source = this.placeOf(input, level, part.start.with(axis, from));
      if (padding === "nearest") source = { ...source, strides: source.strides.with(axis, 0) };
      if (padding === "constant")
        source = { array: arrayOf(input, "constant"), at: 0, strides: source.strides.map(() => 0) };
      this.#program.copy(countsOf(part), this.placeOf(input, level, part.start), source);
    }
  }
}
