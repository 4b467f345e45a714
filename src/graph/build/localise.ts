import { exchange } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import { Ghosts } from "../../containers/sparse/ghosts";
import { boundsOf } from "../storage/columns";
import type { Placement } from "../storage/placement";
import { splitByOwner, sumOf } from "../storage/routing";
import type { Adjacency, Shard } from "../storage/shard";
import { surveyEdges } from "./survey";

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

  /** For each member in ascending order, its position in `list`, which holds them all. */
  positionsIn(list: Int32Array): Int32Array {
    const positions = new Int32Array(this.members.length);
    for (let i = 0; i < list.length; i++) {
      if ((this.words[list[i]! >>> 5]! & (1 << list[i]!)) !== 0) positions[this.rankOf(list[i]!)] = i;
    }
    return positions;
  }

  /** Replaces each member in `list` with the entry of `byRank` for it. */
  translate(list: Int32Array, byRank: Int32Array): void {
    for (let i = 0; i < list.length; i++) list[i] = byRank[this.rankOf(list[i]!)]!;
  }

  private rankOf(member: number): number {
    return this.before[member >>> 5]! + countBits(this.words[member >>> 5]! & ~(-1 << member));
  }
}

/** Collective. Makes a shard of sorted rows of indices, which it turns into local numbers in place. */
export async function localise(
  team: Team,
  placement: Placement,
  outgoing: Adjacency,
  incoming: Adjacency,
): Promise<Shard> {
  const { count } = placement;
  const lists = [...new Set([outgoing.targets, incoming.targets])];
  const neighbours = new RankedSet(placement.total, lists);
  const owners = new Int32Array(neighbours.members.length);
  placement.findOwners(neighbours.members, owners);

  const wanted = splitByOwner(neighbours.members, owners, team.size);
  wanted.delete(team.rank);
  // Ghosts keep the order that they have on their owner: hubs lie together here too, and a refresh reads front to back.
  const mirrors = await exchange(team, wanted);
  for (const [rank, asked] of mirrors) mirrors.set(rank, sortedLocalNumbers(placement, asked));
  const ghosts = new Ghosts(new Map([...wanted].map(([rank, { length }]) => [rank, length])), mirrors, count);
  const indices = new Int32Array(ghosts.starts.at(-1)!);
  indices.set(placement.ownedIndices());
  await ghosts.refresh(team, indices);

  const localNumbers = neighbours.positionsIn(indices);
  for (const list of lists) neighbours.translate(list, localNumbers);
  const stored = outgoing.targets.length;
  const edgeCount = await sumOf(team, outgoing === incoming ? (stored + countLoops(outgoing)) / 2 : stored);
  return {
    placement,
    count,
    indices,
    ghosts,
    outgoing,
    incoming,
    edgeCount,
    survey: await surveyEdges(team, outgoing),
  };
}

/** Overwrites `indices`, which are distinct. Many are sorted sooner by a set than by comparing. */
function sortedLocalNumbers(placement: Placement, indices: Int32Array): Int32Array {
  for (let i = 0; i < indices.length; i++) indices[i] = placement.local(indices[i]!);
  return 1024 * indices.length < placement.count ? indices.sort() : new RankedSet(placement.count, [indices]).members;
}

function countLoops({ offsets, targets }: Adjacency): number {
  let loops = 0;
  for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
    for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) if (targets[edge] === vertex) loops++;
  }
  return loops;
}
