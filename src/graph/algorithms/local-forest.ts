import { type Loops, loopsOver } from "../loops/library";
import { commonest } from "../storage/columns";
import type { Adjacency, Shard } from "../storage/shard";

const SAMPLED_VERTICES = 1024;
const REMEMBERED_PAIRS = 4096;

/**
 * Union-find over one location's vertices and ghosts. A parent's number is never above its child's, so a tree with an
 * owned vertex has an owned root, and one ascending pass flattens all trees.
 */
export class LocalForest {
  readonly loops: Loops;
  private readonly indices: Int32Array;
  private readonly parents: Int32Array;
  /** For a root, the owned vertex of least index in its tree. */
  private readonly leaders: Int32Array;

  /**
   * Links the first `edges` outgoing edges of each vertex. `parents` has an entry for each local number and `leaders` for
   * each owned vertex; both are overwritten.
   */
  constructor({ indices, count, outgoing }: Shard, edges: number, parents: Int32Array, leaders: Int32Array) {
    this.loops = loopsOver(outgoing);
    this.indices = indices;
    this.parents = parents;
    this.leaders = leaders;
    this.loops.plantForest(count, outgoing.offsets, outgoing.targets, edges, parents, parents.length);
  }

  /** Links all edges of the vertices that do not hang under `skipped`. */
  linkOutside({ offsets, targets }: Adjacency, skipped: number): void {
    this.loops.linkOutside(this.leaders.length, offsets, targets, skipped, this.parents);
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
    this.loops.electLeaders(this.leaders.length, this.indices, this.parents, this.leaders);
  }

  /** Gives each owned vertex the entry of its leader in `leaderLabels`. */
  followLeaders(leaderLabels: Int32Array, labels: Int32Array): void {
    this.loops.followLeaders(this.leaders.length, this.parents, this.leaders, leaderLabels, labels);
  }

  /** For each linked ghost, the label of its tree here and its own label. Most repeats are left out. */
  pairsAcross(labels: Int32Array): Int32Array {
    const { loops, parents } = this;
    const [from, to] = [this.leaders.length, parents.length];
    const recent = new Int32Array(2 * REMEMBERED_PAIRS).fill(-1);
    const ghosts = new Int32Array(to - from);
    const pairs = new Int32Array(
      2 * loops.listLinkedGhosts(from, to, parents, labels, recent, REMEMBERED_PAIRS, ghosts),
    );
    for (let i = 0; 2 * i < pairs.length; i++) {
      pairs[2 * i] = labels[parents[ghosts[i]!]!]!;
      pairs[2 * i + 1] = labels[ghosts[i]!]!;
    }
    return pairs;
  }
}
