// Writes a graph for the peers. Arguments: its kind, its scale and a new folder.
// edges.el has each edge once, by id. ORDER.sg and ORDER.wsg number the vertices "by-id" or "as-stored", which is the
// order that paragang chooses on one location, and ORDER.ids has the id of each number.
import { appendFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { spmd } from "paragang";
import { GRAPHS } from "./graphs";
import { writeRows } from "./rows-file";

const [kind, scale, folder] = process.argv.slice(2);

/** Fills compressed rows in which vertex v has the id `ids[v]`. `edgesOf(id)` is that vertex's range in `edges`. */
function renumber(ids, edges, edgesOf, { targets, weighted }) {
  const offsets = new Int32Array(ids.length + 1);
  const next = new Int32Array(ids.length);
  for (const [vertex, id] of ids.entries()) {
    const [from, to] = edgesOf(id);
    next[id] = offsets[vertex];
    offsets[vertex + 1] = offsets[vertex] + to - from;
  }
  // The graph is symmetric, so adding each vertex in turn to its neighbours' rows leaves every row sorted.
  for (let vertex = 0; vertex < ids.length; vertex++) {
    for (let [edge, end] = edgesOf(ids[vertex]); edge < end; edge++) {
      const at = 2 * next[edges.targets[edge]]++;
      weighted[at] = vertex;
      weighted[at + 1] = edges.weights[edge];
    }
  }
  for (let edge = 0; edge < targets.length; edge++) targets[edge] = weighted[2 * edge];
  return { offsets, targets, weighted };
}

/** Writes the digits of `value` and then the byte `after` at `at`, and returns where they end. */
function putInteger(bytes, at, value, after) {
  let end = at + 1;
  for (let power = 10; power <= value; power *= 10) end++;
  for (let place = end - 1, left = value; place >= at; place--, left = (left / 10) | 0) bytes[place] = 48 + (left % 10);
  bytes[end] = after;
  return end + 1;
}

function writeText(path, { offsets, targets }) {
  const bytes = new Uint8Array(1 << 20);
  let at = 0;
  for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
    for (let edge = offsets[vertex]; edge < offsets[vertex + 1]; edge++) {
      if (vertex < targets[edge]) at = putInteger(bytes, putInteger(bytes, at, vertex, 32), targets[edge], 10);
      if (at < bytes.length - 32) continue;
      appendFileSync(path, bytes.subarray(0, at));
      at = 0;
    }
  }
  appendFileSync(path, bytes.subarray(0, at));
}

await spmd(
  async (gang) => {
    const graph = await GRAPHS[kind](gang, Number(scale), { weighted: true });
    const edges = await graph.localEdges();
    const stored = Int32Array.from(graph.localIds);
    const [starts, ends] = [new Int32Array(stored.length), new Int32Array(stored.length)];
    let edge = 0;
    for (const [vertex, degree] of graph.localDegrees().entries()) {
      starts[stored[vertex]] = edge;
      edge += degree;
      ends[stored[vertex]] = edge;
    }

    const room = { targets: new Int32Array(edge), weighted: new Int32Array(2 * edge) };
    mkdirSync(folder);
    for (const [order, ids] of Object.entries({ "by-id": stored.toSorted(), "as-stored": stored })) {
      const rows = renumber(ids, edges, (id) => [starts[id], ends[id]], room);
      writeRows(join(folder, `${order}.sg`), rows.offsets, rows.targets);
      writeRows(join(folder, `${order}.wsg`), rows.offsets, rows.weighted);
      await Bun.write(join(folder, `${order}.ids`), ids);
      if (order === "by-id") writeText(join(folder, "edges.el"), rows);
    }
    const firstWithEdges = (least) => ends.findIndex((end, id) => id >= least && end > starts[id]);
    const sources = [0.3, 0.55, 0.8].map((share) => firstWithEdges(share * stored.length));
    await Bun.write(join(folder, "sources.json"), JSON.stringify(sources));
  },
  { locations: 1 },
);
