import { hashKey } from "../../../actors/keys/hash";
import { type Batch, selectIntegers } from "../../formats/columns";
import { hashSlices, hashWords } from "../../kernels/hash";
import { byLanes, type LanePart, lanesOf } from "./lanes";

const halves = new Int32Array(2);
const whole = new Float64Array(halves.buffer);

/** A hash for each key, equal for equal keys however their batches are packed. Each `seed` gives unrelated ones. */
export function hashKeys(keys: Batch, seed = 0, depth = 0): Int32Array {
  return byLanes(lanesOf(keys, depth), keys.length, ({ lane, block }) => {
    return hashBlock(block, seed ^ hashKey(lane), depth);
  });
}

function hashBlock(block: LanePart["block"], seed: number, depth: number): Int32Array {
  if (block.kind === "numbers") return hashNumbers(block.values, seed);
  if (block.kind === "dictionary") return selectIntegers(hashSlices(block.entries, seed), block.codes);
  if (block.kind !== "columns") return hashSlices(block, seed);
  const hashes = new Int32Array(block.length);
  for (const column of block.columns) mixInto(hashes, hashKeys(column, seed, depth + 1), seed);
  return hashes;
}

function mixInto(hashes: Int32Array, more: Int32Array, seed: number): void {
  for (let i = 0; i < hashes.length; i++) hashes[i] = hashWords(hashes[i]!, more[i]!, 0, 0, seed);
}

function hashNumbers(keys: Float64Array, seed: number): Int32Array {
  const hashes = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i]!;
    // Adding zero turns -0 into 0.
    whole[0] = Number.isNaN(key) ? 0 : key + 0;
    hashes[i] = hashWords(halves[1]!, halves[0]!, Number(Number.isNaN(key)), 0, seed);
  }
  return hashes;
}
