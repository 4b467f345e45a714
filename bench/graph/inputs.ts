// Writes a graph for the peers. Arguments: its kind, its scale and a new folder.
// edges.el has each edge once, by id. ORDER.sg and ORDER.wsg number the vertices "by-id" or "as-stored", which is the
// order that paragang chooses on one location, and ORDER.ids has the id of each number.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { spmd } from "paragang";
import { GRAPHS } from "./graphs";
import { writeRows } from "./rows-file";

const [kind, scale, folder] = process.argv.slice(2);

/** Compressed rows in which vertex v has the id `ids[v]`. `edgesOf(id)` is that vertex's range in `edges`. */
function renumber(ids, edges, edgesOf) {
  const offsets = new Int32Array(ids.length + 1);
  const next = new Int32Array(ids.length);
  for (const [vertex, id] of ids.entries()) {
    const [from, to] = edgesOf(id);
    next[id] = offsets[vertex];
    offsets[vertex + 1] = offsets[vertex] + to - from;
  }
  // The graph is symmetric, so adding each vertex in turn to its neighbours' rows leaves every row sorted.
  const weighted = new Int32Array(2 * edges.targets.length);
  for (let vertex = 0; vertex < ids.length; vertex++) {
    for (let [edge, end] = edgesOf(ids[vertex]); edge < end; edge++) {
      const at = 2 * next[edges.targets[edge]]++;
      weighted[at] = vertex;
      weighted[at + 1] = edges.weights[edge];
    }
  }
  const targets = new Int32Array(edges.targets.length);
  for (let edge = 0; edge < targets.length; edge++) targets[edge] = weighted[2 * edge];
  return { offsets, targets, weighted };
}

async function writeText(path, { offsets, targets }) {
  const file = Bun.file(path).writer();
  let text = "";
  for (let vertex = 0; vertex + 1 < offsets.length; vertex++) {
    for (let edge = offsets[vertex]; edge < offsets[vertex + 1]; edge++) {
      if (vertex < targets[edge]) text += `${vertex} ${targets[edge]}\n`;
    }
    if (text.length < 65536) continue;
    await file.write(text);
    text = "";
  }
  await file.write(text);
  await file.end();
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

    mkdirSync(folder);
    for (const [order, ids] of Object.entries({ "by-id": stored.toSorted(), "as-stored": stored })) {
      const rows = renumber(ids, edges, (id) => [starts[id], ends[id]]);
      await writeRows(join(folder, `${order}.sg`), rows.offsets, rows.targets);
      await writeRows(join(folder, `${order}.wsg`), rows.offsets, rows.weighted);
      await Bun.write(join(folder, `${order}.ids`), ids);
      if (order === "by-id") await writeText(join(folder, "edges.el"), rows);
    }
    const firstWithEdges = (least) => ends.findIndex((end, id) => id >= least && end > starts[id]);
    const sources = [0.3, 0.55, 0.8].map((share) => firstWithEdges(share * stored.length));
    await Bun.write(join(folder, "sources.json"), JSON.stringify(sources));
  },
  { locations: 1 },
);
