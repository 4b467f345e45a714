import {
  type Batch,
  type Block,
  bytesOfBatch,
  concatBatches,
  footprint,
  indexable,
  pack,
  rangeOf,
} from "../../formats/columns";

/**
 * Enough items to make a batch's overhead small, and few enough that the cheap collection of young objects frees them.
 */
const MAX_BATCH_ITEMS = 2048;
const MAX_BATCH_NUMBERS = 8192;

/** How many items like `sample` make a batch. */
export function batchLength(sample: unknown, blockBytes: number): number {
  const most = typeof sample === "number" ? MAX_BATCH_NUMBERS : MAX_BATCH_ITEMS;
  return Math.max(1, Math.min(most, Math.floor(blockBytes / footprint(sample))));
}

export function* inBatches<T>(items: Iterable<T>, blockBytes: number): Generator<T[]> {
  let batch: T[] = [];
  let limit = 0;
  for (const item of items) {
    if (batch.length === 0) limit = batchLength(item, blockBytes);
    if (batch.push(item) < limit) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

/** Cuts a batch that is well over `blockBytes` into pieces of about that size. */
export function* inPieces<T>(whole: Batch<T>, blockBytes: number): Generator<Batch<T>> {
  const bytes = bytesOfBatch(whole);
  if (bytes <= 2 * blockBytes) {
    if (whole.length > 0) yield whole;
    return;
  }
  const batch = indexable(whole);
  const step = Math.ceil((batch.length * blockBytes) / bytes);
  for (let from = 0; from < batch.length; from += step) yield rangeOf(batch, from, Math.min(batch.length, from + step));
}

/**
 * Joins neighbouring blocks of columns, up to the size at which `inPieces` would cut them. Batches of objects become
 * small blocks when packed, and every later pass would pay the overhead of each.
 */
export function joining(push: (block: Block) => void, blockBytes: number): { push(batch: Batch): void; end(): void } {
  let [blocks, bytes]: [Block[], number] = [[], 0];
  const end = () => {
    if (blocks.length > 0) push(blocks.length === 1 ? blocks[0]! : pack(concatBatches(blocks)));
    [blocks, bytes] = [[], 0];
  };
  return {
    push(batch) {
      for (const block of inPieces(batch, blockBytes).map(pack)) {
        const size = block.kind === "columns" ? bytesOfBatch(block) : Infinity;
        if (bytes + size > 2 * blockBytes) end();
        blocks.push(block);
        bytes += size;
      }
    },
    end,
  };
}
