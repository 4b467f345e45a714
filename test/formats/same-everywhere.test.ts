import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { DMatrix } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { Graph } from "paragang/graph";
import { scratch } from "../support/scratch";
import { sweep } from "../support/sweep";

const refuses = (call, reason) =>
  sweep((gang) => call(gang).catch((error) => error.message), expect.stringMatching(reason), { counts: [2] });

test.each([
  ["readLines", (gang, path) => Dataset.readLines(gang, path).size()],
  ["readRecords", (gang, path) => Dataset.readRecords(gang, path, 4).size()],
  ["writeLines", (gang, path) => Dataset.from(gang, ["a", "b"]).writeLines(path)],
  ["Graph.read", (gang, path) => Graph.read(gang, path)],
  ["DMatrix.read", (gang, path) => DMatrix.read(gang, path)],
])("%s refuses a path for each rank, of which only the first would count", async (_, call) => {
  using folder = scratch();
  const paths = [folder.file("0.csv", "1,2\n"), folder.file("1.csv", "3,4\n")];
  await refuses((gang) => call(gang, paths[gang.rank]), /rank 0 names .*0\.csv and rank 1 names .*1\.csv/);
  expect(readdirSync(folder.path).sort()).toEqual(["0.csv", "1.csv"]);
});

const pair = (gang) => Dataset.from(gang, [0, 1]);
const bySize = (gang) => ({ size: 2 + gang.rank, neutral: 0 });

test.each([
  [
    "a window's size",
    (gang) =>
      pair(gang)
        .window(gang.rank + 1, String)
        .size(),
    /window\(1,.*window\(2,/,
  ],
  ["reduceToIndex's size", (gang) => pair(gang).reduceToIndex(Number, Math.max, bySize(gang)).size(), /\(2\).*\(3\)/],
  ["groupToIndex's size", (gang) => pair(gang).groupToIndex(Number, String, bySize(gang)).size(), /\(2\).*\(3\)/],
  [
    "a graph's seed",
    (gang) => Graph.random(gang, 9, 9, { seed: gang.rank }),
    /the seed must be the same .* 0 and rank 1 has 1/,
  ],
  [
    "a graph's direction",
    (gang) => Graph.fromEdges(gang, [], { directed: gang.rank === 0 }),
    /the options must be the same/,
  ],
])("%s must not differ between locations", (_, call, reason) => refuses(call, reason));
