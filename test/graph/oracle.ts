// Plain sequential versions of the algorithms, over a list of vertices and a list of [source, target, weight].

export const byId = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const mapOver = (ids, value) => new Map(ids.toSorted(byId).map((id) => [id, value(id)]));

/** The edges as a graph stores them: both ways if undirected, and repeats merged unless `multiEdges`. */
export function arcsOf(edges, { directed, multiEdges = false }) {
  const arcs = edges.flatMap(([u, v, w = 1]) =>
    directed || u === v
      ? [[u, v, w]]
      : [
          [u, v, w],
          [v, u, w],
        ],
  );
  arcs.sort((a, b) => byId(a[0], b[0]) || byId(a[1], b[1]) || a[2] - b[2]);
  return arcs.filter(([u, v], i) => multiEdges || i === 0 || arcs[i - 1][0] !== u || arcs[i - 1][1] !== v);
}

export function distances(ids, arcs, source, weighted) {
  const distance = mapOver(ids, (id) => (id === source ? 0 : Infinity));
  for (let changed = true; changed; ) {
    changed = false;
    for (const [u, v, w] of arcs) {
      const offer = distance.get(u) + (weighted ? w : 1);
      if (offer >= distance.get(v)) continue;
      distance.set(v, offer);
      changed = true;
    }
  }
  return distance;
}

export function strongComponents(ids, arcs) {
  const from = mapOver(ids, (id) => distances(ids, arcs, id, false));
  return mapOver(ids, (id) =>
    [...from.keys()].find((other) => from.get(id).get(other) + from.get(other).get(id) < Infinity),
  );
}

export const weakComponents = (ids, arcs) => strongComponents(ids, arcsOf(arcs, { directed: false }));

export function ranks(ids, arcs, iterations, damping) {
  const degree = mapOver(ids, (id) => arcs.filter(([u]) => u === id).length);
  let rank = mapOver(ids, () => 1 / ids.length);
  for (let round = 0; round < iterations; round++) {
    const dangling = ids.reduce((sum, id) => sum + (degree.get(id) === 0 ? rank.get(id) : 0), 0);
    const next = mapOver(ids, () => (1 - damping + damping * dangling) / ids.length);
    for (const [u, v] of arcs) next.set(v, next.get(v) + (damping * rank.get(u)) / degree.get(u));
    rank = next;
  }
  return rank;
}

export function communities(ids, arcs, iterations) {
  let label = mapOver(ids, (id) => id);
  for (let round = 0; round < iterations; round++) {
    label = mapOver(ids, (id) => {
      const votes = arcs.flatMap(([u, v]) =>
        u === v ? [] : u === id ? [label.get(v)] : v === id ? [label.get(u)] : [],
      );
      const count = (vote) => votes.filter((each) => each === vote).length;
      return votes.toSorted((a, b) => count(b) - count(a) || byId(a, b))[0] ?? label.get(id);
    });
  }
  return label;
}

const neighbourSets = (ids, arcs) =>
  mapOver(ids, (id) => new Set(arcs.flatMap(([u, v]) => (u === v ? [] : u === id ? [v] : v === id ? [u] : []))));

export function clustering(ids, arcs) {
  const neighbours = neighbourSets(ids, arcs);
  const simple = arcsOf(arcs, { directed: true }).filter(([u, v]) => u !== v);
  return mapOver(ids, (id) => {
    const around = neighbours.get(id);
    const links = simple.filter(([u, v]) => around.has(u) && around.has(v)).length;
    return around.size < 2 ? 0 : links / (around.size * (around.size - 1));
  });
}

export function triangles(ids, arcs) {
  const neighbours = neighbourSets(ids, arcs);
  let corners = 0;
  for (const around of neighbours.values())
    for (const other of around) corners += around.intersection(neighbours.get(other)).size;
  return corners / 6;
}

export function cores(ids, arcs) {
  const neighbours = neighbourSets(ids, arcs);
  const core = mapOver(ids, () => 0);
  for (let c = 1; neighbours.size > 0; ) {
    const weak = [...neighbours].find(([, around]) => around.size < c);
    if (weak === undefined) {
      for (const id of neighbours.keys()) core.set(id, c);
      c++;
      continue;
    }
    for (const other of weak[1]) neighbours.get(other).delete(weak[0]);
    neighbours.delete(weak[0]);
  }
  return core;
}

/** All of a graph's stored edges, in the form and order that `arcsOf` gives. */
export async function storedArcs(graph) {
  const { sources, targets, weights } = await graph.localEdges();
  const local = Array.from(sources, (source, edge) => [source, targets[edge], weights?.[edge] ?? 1]);
  return (await graph.gang.allGather(local)).flat().sort((a, b) => byId(a[0], b[0]));
}
