import type { Adjacency, Shard } from "../storage/shard";

/** A graph's rows without directions, loops or repeats. */
export interface SimpleRows extends Adjacency {
  /** In how many directions each edge exists in the original: 1 or 2. */
  readonly ways: Uint8Array;
}

/** Local. */
export function simpleRows({ count, indices, outgoing, incoming }: Shard): SimpleRows {
  const offsets = new Int32Array(count + 1);
  const targets = new Int32Array(outgoing.targets.length + (incoming === outgoing ? 0 : incoming.targets.length));
  const ways = new Uint8Array(targets.length);
  const [forward, backward] = [outgoing.targets, incoming.targets];
  let length = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    let out = outgoing.offsets[vertex]!;
    let back = incoming.offsets[vertex]!;
    const outEnd = outgoing.offsets[vertex + 1]!;
    const backEnd = incoming.offsets[vertex + 1]!;
    while (out < outEnd || back < backEnd) {
      const outIsNext = back === backEnd || (out < outEnd && indices[forward[out]!]! <= indices[backward[back]!]!);
      const target = outIsNext ? forward[out]! : backward[back]!;
      const isMutual = outIsNext && back < backEnd && backward[back] === target;
      while (out < outEnd && forward[out] === target) out++;
      while (back < backEnd && backward[back] === target) back++;
      if (target === vertex) continue;
      ways[length] = isMutual ? 2 : 1;
      targets[length++] = target;
    }
    offsets[vertex + 1] = length;
  }
  return { offsets, targets: targets.subarray(0, length), weights: undefined, ways };
}

/** Local. An entry for every local number, with 0 for the ghosts. */
export function degreesOf({ offsets }: Adjacency, length: number): Int32Array {
  const degrees = new Int32Array(length);
  for (let vertex = 0; vertex + 1 < offsets.length; vertex++) degrees[vertex] = offsets[vertex + 1]! - offsets[vertex]!;
  return degrees;
}
