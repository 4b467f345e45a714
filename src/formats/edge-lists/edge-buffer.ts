import { allocateToFill } from "../../kernels/allocate";

/** Edges in blocks of fixed size, so that growing never copies and never needs twice the memory. */
export interface EdgeBlock {
  /** Source and target by turns. */
  readonly ends: Int32Array;
  readonly weights: Float64Array | undefined;
}

const FIRST_BLOCK_EDGES = 1 << 8;
export const MAX_BLOCK_EDGES = 1 << 16;
/** Blocks of full size are cut from slabs of this many, which fill a huge page. */
const SLAB_BLOCKS = 4;

/** One location's edges before they are sorted into rows. The ends are 32-bit codes of the producer's choice. */
export class EdgeBuffer {
  length = 0;
  /** Edges that came with a weight. The others count as 1. */
  weightCount = 0;
  private readonly full: EdgeBlock[] = [];
  private ends = new Int32Array(2 * FIRST_BLOCK_EDGES);
  private weights: Float64Array | undefined;
  private filled = 0;
  /** What is left of the last slab. */
  private slab = new Int32Array(0);

  add(source: number, target: number, weight?: number): void {
    this.makeRoom();
    if (weight !== undefined) {
      this.weights ??= this.newWeights();
      this.weights[this.filled] = weight;
      this.weightCount++;
    }
    this.ends[2 * this.filled] = source;
    this.ends[2 * this.filled + 1] = target;
    this.filled++;
    this.length++;
  }

  /** `ends` has source and target by turns. A weight of NaN stands for none. */
  addAll(ends: Int32Array, weights: Float64Array): void {
    for (let from = 0, count = 0; 2 * from < ends.length; from += count) {
      this.makeRoom();
      count = Math.min(ends.length / 2 - from, this.ends.length / 2 - this.filled);
      this.ends.set(ends.subarray(2 * from, 2 * (from + count)), 2 * this.filled);
      for (let i = 0; i < count; i++) {
        if (Number.isNaN(weights[from + i])) continue;
        this.weights ??= this.newWeights();
        this.weights[this.filled + i] = weights[from + i]!;
        this.weightCount++;
      }
      this.filled += count;
      this.length += count;
    }
  }

  /** The buffer's own memory, not copies. */
  blocks(): EdgeBlock[] {
    return [...this.full, { ends: this.ends.subarray(0, 2 * this.filled), weights: this.weights }];
  }

  /** Replaces each end `c` with `newCodes[c]`. */
  recode(newCodes: Int32Array): void {
    for (const { ends } of this.blocks()) replaceEach(ends, newCodes);
  }

  private makeRoom(): void {
    if (2 * this.filled < this.ends.length) return;
    this.full.push({ ends: this.ends, weights: this.weights });
    this.ends = this.newBlock(Math.min(MAX_BLOCK_EDGES, 2 * this.filled));
    this.weights = undefined;
    this.filled = 0;
  }

  /** Eight bytes for each of `edges`. */
  private newBlock(edges: number): Int32Array<ArrayBuffer> {
    if (edges < MAX_BLOCK_EDGES) return new Int32Array(2 * edges);
    if (this.slab.length === 0) this.slab = allocateToFill(Int32Array, 2 * edges * SLAB_BLOCKS);
    const block = this.slab.subarray(0, 2 * edges);
    this.slab = this.slab.subarray(2 * edges);
    return block;
  }

  private newWeights(): Float64Array {
    const { buffer, byteOffset, length } = this.newBlock(this.ends.length / 2);
    return new Float64Array(buffer, byteOffset, length / 2).fill(1);
  }
}

function replaceEach(values: Int32Array, replacements: Int32Array): void {
  for (let i = 0; i < values.length; i++) values[i] = replacements[values[i]!]!;
}
