import { IntList } from "../storage/columns";
import { ask, ownersOf, route, sumOf } from "../storage/exchange";
import type { Site } from "../storage/shard";

// `labels` is a forest spread over the gang: each owned vertex holds the index of its parent, and a root its own.

/** Collective. The label of each index. */
export function labelsAt({ gang, placement }: Site, labels: Int32Array, indices: Int32Array): Promise<Int32Array> {
  const answer = (asked: Int32Array) => asked.map((index) => labels[placement.local(index)]!);
  return ask(gang, indices, (index: number) => placement.owner(index), answer);
}

/** Collective. Lowers the label at each index to the offer beside it. Returns the roots here that stopped being one. */
export async function lowerLabels(
  site: Site,
  labels: Int32Array,
  indices: Int32Array,
  offers: Int32Array,
): Promise<Int32Array> {
  const { gang, placement } = site;
  const owners = ownersOf(indices, (index) => placement.owner(index));
  const [arrived, offered] = [await route(gang, indices, owners), await route(gang, offers, owners)];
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
  for (let climbing = vertices; (await sumOf(site.gang, climbing.length)) > 0; ) {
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
 * Collective. Joins the trees of each pair of roots, given by turns in `pairs`. Afterwards every former root points at
 * the least index of its new tree. Hooks the greater root under the lesser, in O(log n) rounds on any graph.
 */
export async function joinTrees(site: Site, labels: Int32Array, pairs: Int32Array): Promise<void> {
  const formerRoots = new IntList();
  for (let roots = pairs; ; ) {
    const [greater, lesser] = [new IntList(), new IntList()];
    for (let i = 0; i < roots.length; i += 2) {
      if (roots[i] === roots[i + 1]) continue;
      greater.push(Math.max(roots[i]!, roots[i + 1]!));
      lesser.push(Math.min(roots[i]!, roots[i + 1]!));
    }
    if ((await sumOf(site.gang, greater.length)) === 0) break;
    const hooked = await lowerLabels(site, labels, greater.view(), lesser.view());
    await shortcut(site, labels, hooked);
    for (const vertex of hooked) formerRoots.push(vertex);
    roots = await labelsAt(
      site,
      labels,
      roots.filter((root, i) => root !== roots[i ^ 1]),
    );
  }
  await shortcut(site, labels, formerRoots.view());
}
