import type { Stage } from "../engine/stage";
import { arrayOf, type Batch, type Block, isNumbers, isSlices, rangeOf } from "../storage/block";
import { unpackedBytes } from "../storage/footprint";
import type { Store } from "../storage/store";
import type { Ordering } from "./ordering";
import { sortBatches } from "./sort-batches";

const MAX_FAN_IN = 128;

/** Local. Sorts and empties `store`: in memory if it fits, or else as sorted runs on disk that are then merged. */
export function* sortStore(stage: Stage, store: Store, ordering: Ordering): Generator<Batch> {
  const { workingBytes, blockBytes } = stage.budget;
  if (store.unpackedBytes <= workingBytes) {
    yield* sortBatches([...store.drain()], ordering, blockBytes);
    return;
  }
  const runs: Store[] = [];
  const blocks: Block[] = [];
  let bytes = 0;
  for (const block of store.drain()) {
    blocks.push(block);
    bytes += unpackedBytes(block);
    if (bytes < workingBytes && store.length > 0) continue;
    runs.push(saveRun(stage, sortBatches(blocks, ordering, blockBytes)));
    bytes = 0;
  }
  yield* mergeRuns(stage, runs, ordering);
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
  const fanIn = Math.max(2, Math.min(MAX_FAN_IN, Math.floor(workingBytes / blockBytes)));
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
 * Each step finds the run whose block ends first, cuts all that comes no later from every run's block, and sorts
 * those pieces. So merging has the speed of the sorting kernels, and makes no value of a packed item.
 */
function* mergeAtOnce(runs: readonly Store[], ordering: Ordering, blockBytes: number): Generator<Batch> {
  const { compare } = ordering;
  let cursors = runs.filter((run) => run.length > 0).map((run) => new RunCursor(run, ordering));
  while (cursors.length > 0) {
    let leader = 0;
    for (const [index, { lastKey }] of cursors.entries()) {
      if (compare(lastKey, cursors[leader]!.lastKey) < 0) leader = index;
    }
    const bound = cursors[leader]!.lastKey;
    const pieces = cursors
      .map((cursor, index) => {
        if (index === leader) return cursor.takeWhile(undefined);
        return cursor.takeWhile(
          index < leader ? (key) => !(compare(key, bound) > 0) : (key) => compare(key, bound) < 0,
        );
      })
      .filter((piece) => piece.length > 0);
    yield* pieces.length === 1 ? pieces : sortBatches(pieces, ordering, blockBytes);
    cursors = cursors.filter((cursor) => !cursor.done);
  }
}

class RunCursor {
  done = false;
  /** The key that ends the current block. */
  lastKey: unknown;
  readonly #blocks: Iterator<Block>;
  readonly #ordering: Ordering;
  #batch: Batch = [];
  #at = 0;

  constructor(run: Store, ordering: Ordering) {
    this.#blocks = run.drain();
    this.#ordering = ordering;
    this.#load();
  }

  /** The leading items of the current block whose keys pass `test`; with no test, all of them. */
  takeWhile(test: ((key: unknown) => boolean) | undefined): Batch {
    const batch = this.#batch;
    let low = test === undefined ? batch.length : this.#at;
    for (let high = batch.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (test!(this.#ordering.keyAt(batch, middle))) low = middle + 1;
      else high = middle;
    }
    const piece = low === this.#at ? [] : rangeOf(batch, this.#at, low);
    this.#at = low;
    if (low === batch.length) this.#load();
    return piece;
  }

  #load(): void {
    const next = this.#blocks.next();
    this.done = next.done === true;
    if (next.done) return;
    this.#batch = isNumbers(next.value) || isSlices(next.value) ? next.value : arrayOf(next.value);
    this.#at = 0;
    this.lastKey = this.#ordering.keyAt(this.#batch, this.#batch.length - 1);
  }
}
