import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";
import { lloyd, type Point } from "./k-means/lloyd";

const USAGE = `Usage: bun examples/k-means.ts FILE.csv COLUMN... [--clusters K] [--iterations N] [--seed S]

Clusters the rows by the named numeric columns with Lloyd's algorithm, and prints each cluster's size and centre.
Rows with a missing value are left out. By default there are 3 clusters and at most 50 iterations.`;

const { values: flags, positionals } = parseCommandLine(USAGE, {
  clusters: { type: "string", default: "3" },
  iterations: { type: "string", default: "50" },
  seed: { type: "string", default: "1" },
});
const [path, ...columns] = positionals;
const areCounts = [flags.clusters, flags.iterations].every((text) => /^[1-9]\d*$/.test(text));
if (!path || columns.length === 0 || !areCounts || !/^\d+$/.test(flags.seed)) refuse(USAGE);

const clusters = await spmd(async (gang) => {
  const schema = Object.fromEntries(columns.map((name) => [name, "number" as const]));
  using points = Dataset.readCsv(gang, path, { schema })
    .map((row): Point => columns.map((name) => row[name]!))
    .filter((point) => !point.some(Number.isNaN))
    .cache();
  const seeds = await points.sample(Number(flags.clusters), { seed: Number(flags.seed) }).allGather();
  return await lloyd(points, seeds, Number(flags.iterations));
}).catch(exitWithReason);

console.log(["size", ...columns].join("\t"));
for (const { centre, size } of clusters) console.log([size, ...centre.map((x) => x.toFixed(3))].join("\t"));
