import { commonest, IntList } from "../storage/columns";
import type { Adjacency, Shard } from "../storage/shard";

const SAMPLED_VERTICES = 1024;
const REMEMBERED_PAIRS = 4096;

/**
 * Union-find over one location's vertices and ghosts. A parent's number is never above its child's, so a tree with an
 * owned vertex has an owned root, and one ascending pass flattens all trees.
 */
export class LocalForest {
  private readonly indices: Int32Array;
  private readonly parents: Int32Array;
  /** For a root, the owned vertex of least index in its tree. */
  private readonly leaders: Int32Array;

  /** `parents` has an entry for each local number and `leaders` for each owned vertex. Both are overwritten. */
  constructor({ indices }: Shard, parents: Int32Array, leaders: Int32Array) {
    this.indices = indices;
    this.parents = parents;
    this.leaders = leaders;
    for (let vertex = 0; vertex < parents.length; vertex++) parents[vertex] = vertex;
  }

  linkFirstEdges({ offsets, targets }: Adjacency, edges: number): void {
    const { parents } = this;
    for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
      const end = Math.min(offsets[vertex + 1]!, offsets[vertex]! + edges);
      for (let edge = offsets[vertex]!; edge < end; edge++) link(parents, vertex, targets[edge]!);
    }
  }

  /** Links all edges of the vertices that do not hang under `skipped`. */
  linkOutside({ offsets, targets }: Adjacency, skipped: number): void {
    const { parents } = this;
    for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
      const above = parents[parents[vertex]!]!;
      parents[vertex] = above;
      if (skipped >= 0 && above === parents[skipped]) continue;
      for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) link(parents, vertex, targets[edge]!);
    }
  }

  /** A guess at the root of the largest tree; a wrong one costs only time. -1 without vertices. */
  largestTree(): number {
    const { parents, leaders } = this;
    const roots = new Int32Array(Math.min(leaders.length, SAMPLED_VERTICES));
    for (let i = 0; i < roots.length; i++) {
      let root = Math.floor((i * leaders.length) / roots.length);
      for (; parents[root] !== root; root = parents[root]!) parents[root] = parents[parents[root]!]!;
      roots[i] = root;
    }
    return roots.length === 0 ? -1 : commonest(roots.sort());
  }

  /** Also points each owned vertex at its root, as the methods below need. */
  electLeaders(): void {
    const { parents, leaders, indices } = this;
    for (let vertex = 0; vertex < leaders.length; vertex++) {
      const root = parents[parents[vertex]!]!;
      parents[vertex] = root;
      if (root === vertex || indices[vertex]! < indices[leaders[root]!]!) leaders[root] = vertex;
    }
  }

  /** Gives each owned vertex the entry of its leader in `leaderLabels`. */
  followLeaders(leaderLabels: Int32Array, labels: Int32Array): void {
    const { parents, leaders } = this;
    for (let vertex = 0; vertex < leaders.length; vertex++) {
      const root = parents[vertex]!;
      labels[vertex] = root === vertex ? leaderLabels[leaders[root]!]! : labels[root]!;
    }
  }

  /** For each linked ghost, the label of its tree here and its own label. Most repeats are left out. */
  pairsAcross(labels: Int32Array): Int32Array {
    const { parents } = this;
    const pairs = new IntList();
    const recent = new Int32Array(2 * REMEMBERED_PAIRS).fill(-1);
    for (let ghost = this.leaders.length; ghost < parents.length; ghost++) {
      const root = parents[parents[ghost]!]!;
      if (root === ghost) continue;
      parents[ghost] = root;
      const label = labels[ghost]!;
      const slot = 2 * ((root + label) & (REMEMBERED_PAIRS - 1));
      if (recent[slot] === root && recent[slot + 1] === label) continue;
      recent[slot] = root;
      recent[slot + 1] = label;
      pairs.push(labels[root]!);
      pairs.push(label);
    }
    return pairs.view();
  }
}

/** Rem's union with splicing. */
function link(parents: Int32Array, first: number, second: number): void {
  let a = first;
  let b = second;
  for (let aboveA = parents[a]!, aboveB = parents[b]!; aboveA !== aboveB; ) {
    if (aboveA > aboveB) {
      parents[a] = aboveB;
      if (a === aboveA) return;
      a = aboveA;
      aboveA = parents[a]!;
    } else {
      parents[b] = aboveA;
      if (b === aboveB) return;
      b = aboveB;
      aboveB = parents[b]!;
    }
  }
}
