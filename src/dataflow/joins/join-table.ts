import { type Batch, type Block, bytesOfBatch, concatBatches, decoded } from "../../formats/columns";
import { allocate } from "../../kernels/allocate";
import type { Keyed } from "../keys/keyed";
import type { Keying } from "../keys/keying";
import type { KeyTable } from "../keys/value-table";

/** Pairs of a row of the table and a place in a streamed batch. */
export interface Matches {
  readonly rows: Int32Array;
  /** Undefined if they are all the batch's places, in order. */
  readonly places: Int32Array | undefined;
}

/** The items of one side of a join as one batch, and for each key the rows that have it. */
export class JoinTable {
  readonly items: Batch;
  readonly itemBytes: number;
  readonly #keys: KeyTable;
  /** The id of each row's key. */
  readonly #ids: Int32Array;
  /** The rows of id `k` are `rows[starts[k]..starts[k + 1])`. Undefined if no key repeats, so that ids are rows. */
  readonly #index: { starts: Int32Array; rows: Int32Array } | undefined;
  /** For each key's id, whether it has found a partner. Kept only for an outer join. */
  readonly #isMatched: Uint8Array | undefined;

  constructor(blocks: readonly Block[], side: Keyed & { keepsLone: boolean }, keying: Keying) {
    const batches = blocks.map<Batch>(decoded);
    this.items = decoded(concatBatches(batches.map(side.itemsOf)));
    this.itemBytes = bytesOfBatch(this.items) / Math.max(1, this.items.length);
    this.#keys = keying.table();
    this.#ids = allocate(Int32Array, this.items.length);
    let at = 0;
    for (const batch of batches) {
      this.#ids.set(this.#keys.idsOf(side.keysOf(batch)), at);
      at += batch.length;
    }
    this.#index = this.#keys.size < at ? rowsById(this.#ids, this.#keys.size) : undefined;
    this.#isMatched = side.keepsLone ? new Uint8Array(this.#keys.size) : undefined;
  }

  get byteLength(): number {
    return this.#keys.byteLength + (this.itemBytes + 12) * this.items.length;
  }

  /** The id of each key, or -1. Valid until the next call. */
  find(keys: Batch): Int32Array {
    const ids = this.#keys.idsOf(keys, false);
    const isMatched = this.#isMatched;
    if (isMatched !== undefined) for (let i = 0; i < ids.length; i++) if (ids[i]! >= 0) isMatched[ids[i]!] = 1;
    return ids;
  }

  /** The pairs for what `find` gave, about `most` at a time. */
  *matches(ids: Int32Array, most: number): Generator<Matches> {
    if (this.#index === undefined && ids.length <= 4 * most && !ids.includes(-1)) {
      yield { rows: ids, places: undefined };
      return;
    }
    const cursor = { place: 0, taken: 0 };
    while (cursor.place < ids.length) {
      const [rows, places] = [new Int32Array(most), new Int32Array(most)];
      const count = this.#fill(ids, cursor, rows, places);
      if (count > 0) yield { rows: rows.subarray(0, count), places: places.subarray(0, count) };
    }
  }

  /**
   * Writes matching pairs until the arrays are full. The cursor says where to resume: at which streamed item, and after
   * how many of its partners.
   */
  #fill(ids: Int32Array, cursor: { place: number; taken: number }, rows: Int32Array, places: Int32Array): number {
    const index = this.#index;
    let count = 0;
    for (; cursor.place < ids.length; cursor.place++, cursor.taken = 0) {
      const id = ids[cursor.place]!;
      if (id < 0) continue;
      const first = index === undefined ? id : index.starts[id]!;
      const end = index === undefined ? id + 1 : index.starts[id + 1]!;
      for (; first + cursor.taken < end; cursor.taken++) {
        if (count === rows.length) return count;
        rows[count] = index === undefined ? id : index.rows[first + cursor.taken]!;
        places[count++] = cursor.place;
      }
    }
    return count;
  }

  /** For each row, 1 if `find` has met its key. */
  matchedRows(): Uint8Array {
    return new Uint8Array(this.#ids.length).map((_, row) => this.#isMatched![this.#ids[row]!]!);
  }
}

function rowsById(ids: Int32Array, size: number): { starts: Int32Array; rows: Int32Array } {
  const starts = allocate(Int32Array, size + 2);
  for (let row = 0; row < ids.length; row++) starts[ids[row]! + 2]!++;
  for (let id = 1; id < starts.length; id++) starts[id]! += starts[id - 1]!;
  const rows = allocate(Int32Array, ids.length);
  for (let row = 0; row < ids.length; row++) rows[starts[ids[row]! + 1]!++] = row;
  return { starts, rows };
}
