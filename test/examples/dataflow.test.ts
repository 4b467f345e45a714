import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { dataPath, testWithData } from "../support/needs";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

async function linesOf(example, args, options = {}) {
  const run = await runProgram(`examples/${example}.ts`, { args, ...options });
  expect([run.code, run.stderr]).toEqual([0, ""]);
  return run.stdout.trimEnd().split("\n");
}

testWithData("word count gives Moby Dick's counts", async () => {
  const lines = await linesOf("wordcount", [dataPath("text/moby-dick-2701-0.txt"), "--top", "30"], { locations: 3 });
  expect(lines.slice(0, 4)).toEqual(["222148 words, 17144 distinct", "the 14715", "of 6742", "and 6517"]);
  expect(lines).toHaveLength(31);
  expect(lines).toContain("whale 1245");
});

test("TeraSort sorts what it generated, at 4 times its memory", async () => {
  using folder = scratch();
  const [input, output] = [folder.file("in"), folder.file("out")];
  const [line] = await linesOf("terasort", [input, output, "--generate", "20000"], {
    env: { PARAGANG_MEMORY: "250KB" },
  });
  expect(line).toStartWith("Sorted 20000 records");
  const bytes = readFileSync(input);
  const records = Array.from({ length: 20000 }, (_, i) => bytes.subarray(100 * i, 100 * (i + 1)));
  expect(readFileSync(output).equals(Buffer.concat(records.sort(Buffer.compare)))).toBe(true);
});

test("k-means finds two clusters", async () => {
  using folder = scratch();
  const file = folder.file("points.csv", "x,y\n0,0\n0,2\n100,100\n1,1\nNA,5\n102,104\n");
  const [header, ...clusters] = await linesOf("k-means", [file, "x", "y", "--clusters", "2"]);
  expect([header, ...clusters.sort()]).toEqual(["size\tx\ty", "2\t101.000\t102.000", "3\t0.333\t1.000"]);
});

testWithData("PageRank by join gives the Graphalytics answer", async () => {
  const base = dataPath("graphalytics/example/example-directed");
  const ranksOf = (lines) => new Map(lines.map((line) => line.split(" ")));
  const ours = ranksOf(await linesOf("pagerank-join", [`${base}.e`, "--iterations", "2"]));
  const published = ranksOf(readFileSync(`${base}-PR`, "utf8").trim().split("\n"));
  expect(ours.size).toBe(published.size);
  for (const [page, rank] of published) expect(Number(ours.get(page))).toBeCloseTo(Number(rank), 7);
});

testWithData("the CSV group-by gives the penguins' mean masses", async () => {
  expect(
    await linesOf("csv-group-by", [dataPath("csv/penguins.csv"), "--by", "species", "--mean", "body_mass_g"]),
  ).toEqual([
    "species\trows\tmean body_mass_g",
    "Adelie\t152\t3700.662252",
    "Chinstrap\t68\t3733.088235",
    "Gentoo\t124\t5076.016260",
  ]);
});
