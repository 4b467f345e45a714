import { afterEach, expect, spyOn } from "bun:test";
import { Graph, sssp } from "paragang/graph";
import { simulate } from "paragang/testing";
import { EdgeBuffer } from "../../../src/formats/edge-lists/edge-buffer";
import { IdTable } from "../../../src/formats/edge-lists/id-table";
import { IntegerEdges } from "../../../src/formats/edge-lists/integer-edges";
import { plainLinesOf } from "../../../src/formats/edge-lists/plain-lines";
import { findCompiler } from "../../../src/kernels/compile/compiler";
import { storedArcs } from "../../graph/oracle";
import { testNeeding } from "../../support/needs";
import { scratch } from "../../support/scratch";

const withCompiler = testNeeding("a C compiler", findCompiler() !== undefined);
const compiler = process.env.PARAGANG_CC ?? "";
afterEach(() => {
  process.env.PARAGANG_CC = compiler;
});

/** A block this long makes the C worth loading, for the rest of the process. */
const loadNative = () => plainLinesOf(Buffer.alloc(2 << 20), new IntegerEdges(new IdTable(), new EdgeBuffer()));

const ODD_LINES = [
  ...[
    "3\t4  0.1 note",
    " 3 4 5",
    "3 4",
    "3",
    "3 4x 1",
    "007 4 1",
    "-3 +4 1",
    "3.0 4 1",
    "0 0 -0",
    "Ann 4 1",
    "# 3 4",
    "",
  ],
  ...["123456789012345 9007199254740991 1", "3 9007199254740993 1", "3 4 {'weight': 2}", "3 4 1\u0001"],
  ...[
    "-2.5",
    "1e-3",
    ".5",
    "5.",
    "0.30000000000000004",
    "1e",
    "1e999",
    "inf",
    "nan",
    "0x10",
    "0,5",
    "-",
    "9007199254740993",
  ].map((weight) => `3 4 ${weight}`),
];

async function outcomeOf(path, weighted) {
  const program = async (gang) => {
    const graph = await Graph.read(gang, path, { weighted, format: "edge-list" });
    const fault = await sssp(graph, graph.localIds[0]).then(() => "", String);
    return [await storedArcs(graph), graph.weighted, fault];
  };
  return simulate(program, { locations: 1 }).catch((error) => error.message);
}

withCompiler("the C reads any line among plain ones as the TypeScript does", async () => {
  using folder = scratch();
  using _warn = spyOn(console, "warn").mockImplementation(() => {});
  const plain = Array.from({ length: 30 }, (_, i) => `${10 + i} ${11 + i} ${i}\n`).join("");
  for (const [at, line] of ODD_LINES.entries()) {
    const path = folder.file(`${at}.txt`);
    await Bun.write(path, `${plain}${line}\n1 2 3`);
    for (const weighted of [undefined, at % 2 === 0]) {
      process.env.PARAGANG_CC = "none";
      const expected = await outcomeOf(path, weighted);
      process.env.PARAGANG_CC = compiler;
      expect(loadNative()).toBeDefined();
      expect([line, await outcomeOf(path, weighted)]).toEqual([line, expected]);
    }
  }
});

withCompiler("edges keep their ids and weights across batches, blocks and a growing table", async () => {
  using folder = scratch();
  const idOf = (i) => (i % 3 === 0 ? 2 ** 40 + i : i);
  const edges = Array.from({ length: 9000 }, (_, i) => [idOf(i), idOf((7 * i) % 9000), i / 8]);
  await Bun.write(folder.file("g.txt"), edges.map((edge) => edge.join(" ")).join("\n"));
  loadNative();
  const program = async (gang) => storedArcs(await Graph.read(gang, folder.file("g.txt"), { weighted: true }));
  expect((await simulate(program, { locations: 2 }))[0]).toEqual(edges.toSorted((a, b) => a[0] - b[0]));
});
