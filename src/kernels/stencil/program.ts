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

/** The arrays of each input. The first four have the container's type, and the others one that holds the constant too. */
export const ROLES = ["block", "outbox", "halo", "zero", "window", "seam", "constant"] as const;

export type Role = (typeof ROLES)[number];

/** The number of the array that takes the results. */
export const RESULTS = 0;

export const arrayOf = (input: number, role: Role): number => 1 + input * ROLES.length + ROLES.indexOf(role);

export interface Place extends Strided {
  readonly array: number;
}

/** Recorded instructions, which `repeat` adds again for slices further on. */
export interface Phrase {
  readonly words: Float64Array;
  /** What each word gains for every slice further on, and for every cell by which the windows have moved. */
  readonly perSlice: readonly number[];
  readonly perMove: readonly number[];
}

export class ProgramBuilder {
  #words = new Float64Array(256);
  #length = 0;
  #rates: { perSlice: number[]; perMove: number[] } | undefined;

  constructor(lengths: readonly number[], steps: readonly number[]) {
    for (const word of [...lengths, ...steps]) this.#put(word);
  }

  copy(counts: readonly number[], target: Place, source: Place): void {
    this.#add(COPY, counts, [], [target, source]);
  }

  compute(counts: readonly number[], index: readonly number[], target: Place, sources: readonly Place[]): void {
    this.#add(COMPUTE, counts, index, [target, ...sources]);
  }

  /** Returns the instructions that `plan` adds. They must visit every slice of their boxes. */
  record(plan: () => void): Phrase {
    const start = this.#length;
    const rates = { perSlice: [], perMove: [] };
    this.#rates = rates;
    plan();
    this.#rates = undefined;
    return { ...rates, words: this.#words.slice(start, this.#length) };
  }

  /** Adds a phrase for boxes that lie `slices` further along the first axis, in windows that have moved by `moved` cells. */
  repeat({ words, perSlice, perMove }: Phrase, slices: number, moved: number): void {
    const start = this.#claim(words.length);
    const all = this.#words;
    for (let k = 0; k < words.length; k++) all[start + k] = words[k]! + slices * perSlice[k]! + moved * perMove[k]!;
  }

  build(): Program {
    return this.#words.slice(0, this.#length);
  }

  #add(kind: number, counts: readonly number[], index: readonly number[], places: readonly Place[]): void {
    if (counts.some((count) => count <= 0)) return;
    this.#put(kind);
    for (const count of counts) this.#put(count);
    for (const [axis, first] of index.entries()) this.#put(first, axis === 0 ? 1 : 0);
    for (const { array, at, strides } of places) {
      this.#put(array);
      this.#put(at, strides[0], ROLES[(array - 1) % ROLES.length] === "window" ? 1 : 0);
      for (const stride of strides) this.#put(stride);
    }
  }

  /** Makes room for `count` more words, and says where they start. */
  #claim(count: number): number {
    this.#length += count;
    if (this.#length > this.#words.length)
      this.#words = new Float64Array(this.#words.buffer.transfer(2 * this.#length * Float64Array.BYTES_PER_ELEMENT));
    return this.#length - count;
  }

  #put(word: number, perSlice = 0, perMove = 0): void {
    const at = this.#claim(1);
    this.#words[at] = word;
    this.#rates?.perSlice.push(perSlice);
    this.#rates?.perMove.push(perMove);
  }
}
