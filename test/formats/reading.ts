import { spyOn } from "bun:test";
import { DMatrix } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { Graph } from "paragang/graph";
import { simulate } from "paragang/testing";
import { storedArcs } from "../graph/oracle";
import { scratch } from "../support/scratch";

export const READERS = {
  lines: (gang, path, options) => Dataset.readLines(gang, path, options).allGather(),
  csv: (gang, path, options) => Dataset.readCsv(gang, path, options).allGather(),
  json: (gang, path, options) => Dataset.readJsonLines(gang, path, options).allGather(),
  parquet: (gang, path, options) => Dataset.readParquet(gang, path, options).allGather(),
  matrix: async (gang, path, options) =>
    (await (await DMatrix.read(gang, path, options)).allGather()).map((row) => [...row]),
  /** Such as `3: 1>2 2>3`, or `2: 1-2=0.5`: the vertex count and each edge. */
  async graph(gang, path, options) {
    const graph = await Graph.read(gang, path, options);
    const arcs = (await storedArcs(graph)).filter(([u, v]) => graph.directed || u <= v);
    const show = ([u, v, w]) =>
      `${JSON.stringify(u)}${graph.directed ? ">" : "-"}${JSON.stringify(v)}${graph.weighted ? `=${w}` : ""}`;
    return `${graph.vertexCount}: ${arcs.map(show).join(" ")}`;
  },
};

/** What `program` gives on rank 0, or the error as `name: message`; and the warnings, a line each. */
export async function outcomeOf(program, locations = 3) {
  using warn = spyOn(console, "warn").mockImplementation(() => {});
  const value = await simulate(program, { locations }).then(
    ([result]) => result,
    (error) => `${error.name}: ${error.message}`,
  );
  return { value, warnings: warn.mock.calls.join("\n") };
}

/** The outcome of reading `content` as a file named `name`. */
export async function readAs(reader: keyof typeof READERS, name: string, content, options = {}, locations = 3) {
  using folder = scratch();
  const path = folder.file(name, content);
  return await outcomeOf((gang) => READERS[reader](gang, path, options), locations);
}
