import type { Strided } from "../rectangles";

/**
 * A stencil's pass over a block is planned once, as a program of two instructions: copy a box, and compute a box.
 * JavaScript and C run the same program, so neither knows anything of halos, padding or tiles.
 *
 * A program has two or more axes. It is a list of numbers: the length of each axis of the container, the step between
 * the cells to compute along each, and then the instructions:
 *
 *   COPY     counts, target, source
 *   COMPUTE  counts, the first cell's global index, target, one source for each input
 *
 * A target or source is the number of an array, the position of the box's first cell in it, and a stride for each axis.
 * Cells are visited in row-major order. Indices wrap around at the end of an axis.
 */
export type Program = Float64Array;

export const COPY = 0;
export const COMPUTE = 1;

/** The arrays of each input. The first three have the container's type, and the others one that holds the constant too. */
export const ROLES = ["block", "outbox", "halo", "window", "seam", "constant"] as const;

export type Role = (typeof ROLES)[number];

/** The number of the array that takes the results. */
export const RESULTS = 0;

export const arrayOf = (input: number, role: Role): number => 1 + input * ROLES.length + ROLES.indexOf(role);

export interface Place extends Strided {
  readonly array: number;
}

export class ProgramBuilder {
  readonly #words: number[];

  constructor(lengths: readonly number[], steps: readonly number[]) {
    this.#words = [...lengths, ...steps];
  }

  copy(counts: readonly number[], target: Place, source: Place): void {
    this.#add(COPY, counts, [], [target, source]);
  }

  compute(counts: readonly number[], index: readonly number[], target: Place, sources: readonly Place[]): void {
    this.#add(COMPUTE, counts, index, [target, ...sources]);
  }

  build(): Program {
    return new Float64Array(this.#words);
  }

  #add(kind: number, counts: readonly number[], index: readonly number[], places: readonly Place[]): void {
    if (counts.some((count) => count <= 0)) return;
    this.#words.push(kind, ...counts, ...index);
    for (const { array, at, strides } of places) this.#words.push(array, at, ...strides);
  }
}
