import { type Batch, type Block, bytesOfBatch, itemsOf, pack } from "../../formats/columns";
import { inPieces } from "./batching";
import type { Budget, Held } from "./budget";
import { Slabs } from "./slabs";

/** Batches shorter than this are joined before they are packed. */
const FEW_ITEMS = 64;
/** A store of this size is likely to grow much further, and to last. */
const LARGE_BYTES = 4 << 20;

/** A location's sequence of items: blocks in memory while the budget lasts, and on disk after that. */
export class Store<T = unknown> {
  length = 0;
  readonly #budget: Budget;
  readonly #stage: string;
  readonly #onDisk: boolean;
  #held: (Held | undefined)[] = [];
  /** Blocks before this one are taken. */
  #first = 0;
  #packed = 0;
  #decoded = 0;
  #unpacked = 0;
  #loose: T[] = [];
  #looseBytes = 0;
  #slabs: Slabs | undefined;

  constructor(budget: Budget, stage: string, onDisk = false) {
    this.#budget = budget;
    this.#stage = stage;
    this.#onDisk = onDisk;
  }

  get packedBytes(): number {
    return this.#packed + this.#looseBytes;
  }

  /** About what the items would take once encoded values are decoded. */
  get decodedBytes(): number {
    return this.#decoded + this.#looseBytes;
  }

  /** About what the items would take as values. */
  get unpackedBytes(): number {
    return this.#unpacked + this.#looseBytes;
  }

  push(batch: Batch<T>): void {
    const { blockBytes } = this.#budget;
    const bytes = batch.length < FEW_ITEMS ? bytesOfBatch(batch) : Infinity;
    if (bytes < blockBytes / 4) {
      this.#loose.push(...itemsOf(batch));
      this.#looseBytes += bytes;
      this.length += batch.length;
      if (this.#loose.length >= 4 * FEW_ITEMS || this.#looseBytes >= blockBytes) this.end();
    } else for (const piece of inPieces(batch, blockBytes)) this.pushBlock(pack(piece));
  }

  pushBlock(block: Block): void {
    this.end();
    if (this.#packed >= LARGE_BYTES && this.#budget.affordsSlabs) this.#slabs ??= new Slabs();
    this.#add(this.#budget.hold(this.#stage, block, this.#onDisk, this.#slabs));
  }

  /** Packs the last few items. */
  end(): void {
    const loose = this.#loose;
    if (loose.length === 0) return;
    this.#loose = [];
    this.#looseBytes = 0;
    this.length -= loose.length;
    this.pushBlock(pack(loose));
  }

  /** Moves all of `other` to the end of this store, with no copy. */
  absorb(other: Store<T>): void {
    this.end();
    other.end();
    while (other.length > 0) this.#add(other.#shift());
  }

  *blocks(): Generator<Block> {
    this.end();
    for (const held of this.#held) if (held !== undefined) yield this.#budget.load(this.#stage, held);
  }

  /** Removes the blocks as they are read. */
  *drain(): Generator<Block> {
    this.end();
    while (this.length > 0) {
      const block = this.#budget.load(this.#stage, this.#held[this.#first]!);
      this.#budget.free(this.#shift());
      yield block;
    }
  }

  /** Removes and returns the first blocks, until `bytes` are reached. */
  take(bytes: number): Block[] {
    this.end();
    const target = this.#packed - bytes;
    const blocks: Block[] = [];
    for (const block of this.drain()) {
      blocks.push(block);
      if (this.#packed <= target) break;
    }
    return blocks;
  }

  dispose(): void {
    this.length -= this.#loose.length;
    this.#loose = [];
    this.#looseBytes = 0;
    while (this.length > 0) this.#budget.free(this.#shift());
  }

  #add(held: Held): void {
    this.#held.push(held);
    this.#count(held, 1);
  }

  #shift(): Held {
    const held = this.#held[this.#first]!;
    this.#held[this.#first++] = undefined;
    this.#count(held, -1);
    if (this.#first === this.#held.length) {
      this.#held = [];
      this.#first = 0;
      this.#slabs = undefined;
    }
    return held;
  }

  #count(held: Held, sign: number): void {
    this.length += sign * held.length;
    this.#packed += sign * held.packed;
    this.#decoded += sign * held.decoded;
    this.#unpacked += sign * held.unpacked;
  }
}
