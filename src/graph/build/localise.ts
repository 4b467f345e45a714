import type { Gang } from "../../../actors/gang/gang";
import { boundsOf } from "../storage/columns";
import { sumOf } from "../storage/exchange";
import { Halo } from "../storage/halo";
import type { Placement } from "../storage/placement";
import type { Adjacency, Shard } from "../storage/shard";

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** A set of indices at a quarter of a byte for each possible one, which knows each member's rank. */
class RankedSet {
  private readonly words: Int32Array;
  private readonly before: Int32Array;
  readonly members: Int32Array;

  constructor(total: number, lists: readonly Int32Array[]) {
    const words = new Int32Array(Math.ceil(total / 32));
    for (const list of lists) {
      for (let i = 0; i < list.length; i++) words[list[i]! >>> 5]! |= 1 << list[i]!;
    }
    this.words = words;
    this.before = boundsOf(words.map(countBits));
    this.members = new Int32Array(this.before.at(-1)!);
    for (let word = 0, at = 0; word < words.length; word++) {
      for (let bits = words[word]!; bits !== 0; bits &= bits - 1) {
        this.members[at++] = 32 * word + 31 - Math.clz32(bits & -bits);
      }
    }
  }

  /** Replaces each member in `list` with the entry of `byRank` for it. */
  translate(list: Int32Array, byRank: Int32Array): void {
    const { words, before } = this;
    for (let i = 0; i < list.length; i++) {
      const word = list[i]! >>> 5;
      list[i] = byRank[before[word]! + countBits(words[word]! & ~(-1 << list[i]!))]!;
    }
  }
}

/** Collective. Makes a shard of sorted rows of indices, which it turns into local numbers in place. */
export async function localise(
  gang: Gang,
  placement: Placement,
  outgoing: Adjacency,
  incoming: Adjacency,
): Promise<Shard> {
  const { count } = placement;
  const lists = [...new Set([outgoing.targets, incoming.targets])];
  const neighbours = new RankedSet(placement.total, lists);
  const owners = neighbours.members.map((index) => placement.owner(index));

  const ghostCounts = new Int32Array(gang.size);
  for (const owner of owners) if (owner !== gang.rank) ghostCounts[owner]!++;
  const starts = boundsOf(ghostCounts, count);
  const indices = new Int32Array(starts.at(-1)!);
  indices.set(placement.ownedIndices());
  const next = starts.slice();
  const localNumbers = neighbours.members.map((index, member) => {
    const number = owners[member] === gang.rank ? placement.local(index) : next[owners[member]!]!++;
    indices[number] = index;
    return number;
  });
  for (const list of lists) neighbours.translate(list, localNumbers);

  const wanted = await gang.allToAll(
    Array.from(ghostCounts, (_, rank) => indices.subarray(starts[rank], starts[rank + 1])),
  );
  const mirrors = wanted.map((asked) => asked.map((index) => placement.local(index)));
  const stored = outgoing.targets.length;
  const edgeCount = await sumOf(gang, outgoing === incoming ? (stored + countLoops(outgoing)) / 2 : stored);
  return { placement, count, indices, halo: new Halo(starts, mirrors), outgoing, incoming, edgeCount };
}

function countLoops({ offsets, targets }: Adjacency): number {
  let loops = 0;
  for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
    for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) if (targets[edge] === vertex) loops++;
  }
  return loops;
}
