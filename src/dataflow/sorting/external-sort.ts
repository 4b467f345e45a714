import {
  type Batch,
  type Block,
  bytesOfBatch,
  decodedBytes,
  indexable,
  isNumbers,
  rangeOf,
  unpackedBytes,
} from "../../formats/columns";
import type { Stage } from "../engine/stage";
import type { Store } from "../storage/store";
import type { Ordering } from "./ordering";
import { sortBatches } from "./sort-batches";

const MAX_FAN_IN = 64;
/** The bytes for each item in the arrays of keys and positions. */
const ORDER_BYTES = 32;

/** Local. Sorts and empties `store`: in memory if it fits, or else as sorted runs on disk that are then merged. */
export function* sortStore(stage: Stage, store: Store, ordering: Ordering): Generator<Batch> {
  const { workingBytes, blockBytes } = stage.budget;
  const runs: Store[] = [];
  const blocks: Block[] = [];
  let bytes = 0;
  for (const block of store.drain()) {
    blocks.push(block);
    bytes += bytesToSort(block, ordering);
    if (store.length > 0 ? bytes < workingBytes : runs.length === 0) continue;
    runs.push(saveRun(stage, sortBatches(blocks, ordering, blockBytes)));
    bytes = 0;
  }
  yield* runs.length === 0 ? sortBatches(blocks, ordering, blockBytes) : mergeRuns(stage, runs, ordering);
}

/** Columns stay columns, but a comparator needs values made of the fields that it reads. */
function bytesToSort(block: Block, ordering: Ordering): number {
  if (isNumbers(block)) return bytesOfBatch(block);
  if (block.kind === "encoded" || ordering.algorithm !== undefined) return unpackedBytes(block);
  const keys = ordering.keysOf(block);
  const keyBytes = ordering.direction === 0 ? unpackedBytes(keys) : decodedBytes(keys) - bytesOfBatch(keys);
  return bytesOfBatch(block) + keyBytes + ORDER_BYTES * block.length;
}

function saveRun(stage: Stage, batches: Iterable<Batch>): Store {
  const run = stage.store({ onDisk: true });
  for (const batch of batches) run.push(batch);
  run.end();
  return run;
}

/** Local. Merges and empties sorted runs. Of equal items, those of the earlier run come first. */
export function* mergeRuns(stage: Stage, allRuns: readonly Store[], ordering: Ordering): Generator<Batch> {
  const { workingBytes, blockBytes } = stage.budget;
  const fanIn = Math.max(2, Math.min(MAX_FAN_IN, Math.floor(workingBytes / blockBytes / 2)));
  const runs = [...allRuns];
  // Merges just enough neighbours ahead of time for the rest to fit one last merge.
  for (let first = 0; runs.length > fanIn; first++) {
    const count = Math.min(fanIn, runs.length - fanIn + 1);
    if (first + count > runs.length) first = 0;
    runs.splice(first, count, saveRun(stage, mergeAtOnce(runs.slice(first, first + count), ordering, blockBytes)));
  }
  yield* mergeAtOnce(runs, ordering, blockBytes);
}

/**
 * Each step finds the run whose loaded items end with the smallest key, takes the items up to that key from every run,
 * and sorts them together. So merging runs at the speed of the sorting kernels, and never unpacks an item.
 */
function* mergeAtOnce(runs: readonly Store[], ordering: Ordering, blockBytes: number): Generator<Batch> {
  const { compare } = ordering;
  let cursors = runs.map((run) => new RunCursor(run, ordering));
  for (;;) {
    cursors = cursors.filter((cursor) => cursor.refill());
    if (cursors.length === 0) return;
    const ends = cursors.map((cursor) => cursor.lastKey());
    const leader = ends.reduce<number>((best, key, index) => (compare(key, ends[best]) < 0 ? index : best), 0);
    const bound = ends[leader];
    const upToBound = (key: unknown) => !(compare(key, bound) > 0);
    const belowBound = (key: unknown) => compare(key, bound) < 0;
    const pieces = cursors.flatMap((cursor, index) => {
      return cursor.takeWhile(index === leader ? () => true : index < leader ? upToBound : belowBound);
    });
    yield* cursors.length === 1 ? pieces : sortBatches(pieces, ordering, blockBytes);
  }
}

class RunCursor {
  readonly #blocks: Iterator<Block>;
  readonly #ordering: Ordering;
  readonly #loaded: Batch[] = [];

  constructor(run: Store, ordering: Ordering) {
    this.#blocks = run.drain();
    this.#ordering = ordering;
  }

  /**
   * Returns false at the end of the run. It keeps two blocks loaded: a step of the merge can then take about a block
   * from every run, where with one it would take about a block from all runs together.
   */
  refill(): boolean {
    while (this.#loaded.length < 2) {
      const { done, value } = this.#blocks.next();
      if (done) break;
      this.#loaded.push(indexable(value));
    }
    return this.#loaded.length > 0;
  }

  lastKey(): unknown {
    const batch = this.#loaded.at(-1)!;
    return this.#ordering.keyAt(batch, batch.length - 1);
  }

  /** Removes the leading loaded items whose keys pass `test`. */
  takeWhile(test: (key: unknown) => boolean): Batch[] {
    const passes = (batch: Batch, index: number) => test(this.#ordering.keyAt(batch, index));
    const loaded = this.#loaded;
    const pieces: Batch[] = [];
    while (loaded.length > 0 && passes(loaded[0]!, loaded[0]!.length - 1)) pieces.push(loaded.shift()!);
    const [batch] = loaded;
    if (batch === undefined) return pieces;
    let low = 0;
    for (let high = batch.length - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      if (passes(batch, middle)) low = middle + 1;
      else high = middle;
    }
    if (low > 0) pieces.push(rangeOf(batch, 0, low));
    loaded[0] = rangeOf(batch, low, batch.length);
    return pieces;
  }
}
