import { IntList } from "../storage/columns";
import { ask, ownersOf, route, sumOf } from "../storage/routing";
import type { Site } from "../storage/site";

// `labels` is a forest spread over the gang: each owned vertex holds the index of its parent, and a root its own.

/** Collective. The label of each index. */
export function labelsAt({ team, placement }: Site, labels: Int32Array, indices: Int32Array): Promise<Int32Array> {
  const answer = (asked: Int32Array) => asked.map((index) => labels[placement.local(index)]!);
  return ask(team, indices, (index: number) => placement.owner(index), answer);
}

/** Collective. Lowers the label at each index to the offer beside it. Returns the roots here that stopped being one. */
export async function lowerLabels(
  site: Site,
  labels: Int32Array,
  indices: Int32Array,
  offers: Int32Array,
): Promise<Int32Array> {
  const { team, placement } = site;
  const owners = ownersOf(indices, (index) => placement.owner(index));
  const [arrived, offered] = await route(team, owners, indices, offers);
  const lowered = new IntList();
  for (let i = 0; i < arrived.length; i++) {
    const vertex = placement.local(arrived[i]!);
    if (offered[i]! >= labels[vertex]!) continue;
    if (labels[vertex] === arrived[i]) lowered.push(vertex);
    labels[vertex] = offered[i]!;
  }
  return lowered.view();
}

/** Collective. Points each of `vertices` straight at its root, halving the way in each round. */
async function shortcut(site: Site, labels: Int32Array, vertices: Int32Array): Promise<void> {
  for (let climbing = vertices; (await sumOf(site.team, climbing.length)) > 0; ) {
    const grandparents = await labelsAt(
      site,
      labels,
      climbing.map((vertex) => labels[vertex]!),
    );
    const moved = new IntList();
    for (let i = 0; i < climbing.length; i++) {
      if (labels[climbing[i]!] === grandparents[i]) continue;
      labels[climbing[i]!] = grandparents[i]!;
      moved.push(climbing[i]!);
    }
    climbing = moved.view();
  }
}

/**
 * Collective. Joins the trees of each pair of roots, which stand next to each other in `pairs`. Afterwards every
 * former root points at the least index of its new tree. Hooks the greater root under the lesser, in O(log n) rounds on
 * any graph.
 */
export async function joinTrees(site: Site, labels: Int32Array, pairs: Int32Array): Promise<void> {
  const formerRoots = new IntList();
  for (let open = openPairs(pairs); (await sumOf(site.team, open.length)) > 0; ) {
    const half = open.length / 2;
    const [greater, lesser] = [new Int32Array(half), new Int32Array(half)];
    for (let i = 0; i < half; i++) {
      greater[i] = open[2 * i]!;
      lesser[i] = open[2 * i + 1]!;
    }
    const hooked = await lowerLabels(site, labels, greater, lesser);
    await shortcut(site, labels, hooked);
    for (let i = 0; i < hooked.length; i++) formerRoots.push(hooked[i]!);
    open = openPairs(await labelsAt(site, labels, open));
  }
  await shortcut(site, labels, formerRoots.view());
}

/** The pairs of two different roots, the greater first, without repeats of the pair just before. */
function openPairs(pairs: Int32Array): Int32Array {
  const open = new Int32Array(pairs.length);
  let length = 0;
  for (let i = 0; i < pairs.length; i += 2) {
    const greater = Math.max(pairs[i]!, pairs[i + 1]!);
    const lesser = Math.min(pairs[i]!, pairs[i + 1]!);
    if (greater === lesser || (length > 0 && open[length - 2] === greater && open[length - 1] === lesser)) continue;
    open[length++] = greater;
    open[length++] = lesser;
  }
  return open.subarray(0, length);
}
