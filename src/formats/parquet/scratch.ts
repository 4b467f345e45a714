import { allocateBytes } from "../../kernels/slices";
import { type Batch, isBlock, isSlices } from "../columns";

export type Allocate = (length: number) => Uint8Array;

/** Gives the same memory each time, grown if need be. */
function reused(): Allocate {
  let memory = new Uint8Array(0) as Uint8Array;
  return (length) => {
    if (memory.length < length) memory = allocateBytes(length + (length >> 3));
    return memory.subarray(0, length);
  };
}

/**
 * The memory in which one column's pages are decoded, each over the last. A page outlives several collections of
 * young objects, so new memory for each would pile up, and touching it took longer than decoding.
 */
export class Scratch {
  readonly packed = reused();
  readonly unpacked = reused();
  readonly codes = reused();
  readonly values = reused();
}

/** The same items in memory that no later page overwrites. A dictionary's entries are in such memory already. */
export function detach(batch: Batch): Batch {
  if (!isBlock(batch)) return batch;
  if (batch.kind === "nullable") return { ...batch, inner: detach(batch.inner) };
  if (batch.kind === "dictionary") return { ...batch, codes: batch.codes.slice() };
  if (isSlices(batch)) return { ...batch, bytes: batch.bytes.slice() };
  return "values" in batch ? ({ ...batch, values: batch.values.slice() } as Batch) : batch;
}
