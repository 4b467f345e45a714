// Good sequential programs on compressed rows, in the vertex order that paragang chooses.
// Arguments: the folder that inputs.ts wrote, and the sources with commas between them.
import { join } from "node:path";
import { timeMedian } from "../harness/timing";
import { dijkstra } from "./dijkstra";
import { DAMPING, depthFigures, ITERATIONS, labelFigures, rankFigures } from "./figures";
import { readRows } from "./rows-file";

function topDownLevel(offsets, targets, depths, queue, from, to) {
  let length = to;
  for (let i = from; i < to; i++) {
    const vertex = queue[i];
    const depth = depths[vertex] + 1;
    for (let edge = offsets[vertex], end = offsets[vertex + 1]; edge < end; edge++) {
      const target = targets[edge];
      if (depths[target] >= 0) continue;
      depths[target] = depth;
      queue[length++] = target;
    }
  }
  return length;
}

function bottomUpLevel(offsets, targets, depths, queue, from, to) {
  const frontier = new Int32Array((depths.length >> 5) + 1);
  for (let i = from; i < to; i++) frontier[queue[i] >> 5] |= 1 << queue[i];
  const depth = depths[queue[from]] + 1;
  let length = to;
  for (let vertex = 0; vertex < depths.length; vertex++) {
    if (depths[vertex] >= 0) continue;
    for (let edge = offsets[vertex], end = offsets[vertex + 1]; edge < end; edge++) {
      const target = targets[edge];
      if ((frontier[target >> 5] & (1 << target)) === 0) continue;
      depths[vertex] = depth;
      queue[length++] = vertex;
      break;
    }
  }
  return length;
}

function edgesOf(offsets, queue, from, to) {
  let edges = 0;
  for (let i = from; i < to; i++) edges += offsets[queue[i] + 1] - offsets[queue[i]];
  return edges;
}

function search({ n, offsets, targets }, source, optimisesDirection) {
  const depths = new Int32Array(n).fill(-1);
  const queue = new Int32Array(n);
  depths[source] = 0;
  queue[0] = source;
  let unexplored = targets.length;
  for (let from = 0, to = 1; from < to; ) {
    const edges = optimisesDirection ? edgesOf(offsets, queue, from, to) : 0;
    const level = edges > unexplored / 15 && edges > n / 18 ? bottomUpLevel : topDownLevel;
    unexplored -= edges;
    [from, to] = [to, level(offsets, targets, depths, queue, from, to)];
  }
  return depths;
}

function find(parents, start) {
  let vertex = start;
  while (parents[vertex] !== vertex) {
    parents[vertex] = parents[parents[vertex]];
    vertex = parents[vertex];
  }
  return vertex;
}

/** Union-find with path halving, over each edge once. */
function components({ n, offsets, targets }) {
  const parents = new Int32Array(n);
  for (let vertex = 0; vertex < n; vertex++) parents[vertex] = vertex;
  for (let vertex = 0; vertex < n; vertex++) {
    let root = vertex;
    for (let edge = offsets[vertex], end = offsets[vertex + 1]; edge < end && targets[edge] < vertex; edge++) {
      const other = find(parents, targets[edge]);
      if (other === root) continue;
      parents[Math.max(root, other)] = Math.min(root, other);
      root = Math.min(root, other);
    }
  }
  for (let vertex = 0; vertex < n; vertex++) parents[vertex] = parents[parents[vertex]];
  return parents;
}

function iterate(n, offsets, targets, ranks, shares) {
  let dangling = 0;
  for (let vertex = 0; vertex < n; vertex++) {
    const degree = offsets[vertex + 1] - offsets[vertex];
    if (degree === 0) dangling += ranks[vertex];
    else shares[vertex] = ranks[vertex] / degree;
  }
  const base = (1 - DAMPING + DAMPING * dangling) / n;
  for (let vertex = 0; vertex < n; vertex++) {
    let sum = 0;
    for (let edge = offsets[vertex], end = offsets[vertex + 1]; edge < end; edge++) sum += shares[targets[edge]];
    ranks[vertex] = base + DAMPING * sum;
  }
}

function pageRank({ n, offsets, targets }) {
  const ranks = new Float64Array(n).fill(1 / n);
  const shares = new Float64Array(n);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) iterate(n, offsets, targets, ranks, shares);
  return ranks;
}

const [folder, sourceList] = process.argv.slice(2);
const graph = await readRows(join(folder, "as-stored.sg"));
const weighted = await readRows(join(folder, "as-stored.wsg"));
const ids = new Int32Array(await Bun.file(join(folder, "as-stored.ids")).arrayBuffer());
const sources = sourceList.split(",").map((id) => ids.indexOf(Number(id)));

async function time(body, describe, repeats) {
  const { seconds, result } = await timeMedian(body, { repeats, warmups: repeats > 1 ? 1 : 0 });
  return { seconds, figures: [...describe(result, (vertex) => ids[vertex])] };
}

async function fromEachSource(body, repeats) {
  const runs = [];
  for (const source of sources) runs.push(await time(() => body(source), depthFigures, repeats));
  return runs;
}

/** Names each component by its least id, as the others do. */
function rootFigures(roots, idOf) {
  const least = ids.slice();
  for (const [vertex, root] of roots.entries()) least[root] = Math.min(least[root], ids[vertex]);
  return labelFigures(
    roots.map((root) => least[root]),
    idOf,
  );
}

const report = {
  bfs: await fromEachSource((source) => search(graph, source, true), 5),
  topDown: [await time(() => search(graph, sources[0], false), depthFigures, 3)],
  paths: await fromEachSource((source) => dijkstra(weighted, source), 1),
  components: [await time(() => components(graph), rootFigures, 5)],
  ranks: [await time(() => pageRank(graph), rankFigures, 2)],
};
console.log(JSON.stringify(report));
