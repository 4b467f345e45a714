import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { exitWithReason } from "./command-line/fail";
import { parseCommandLine, refuse } from "./command-line/parse";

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

type Point = readonly number[];

function nearest(centres: readonly Point[], point: Point): number {
  const distances = centres.map((centre) => centre.reduce((sum, x, axis) => sum + (x - point[axis]!) ** 2, 0));
  return distances.indexOf(Math.min(...distances));
}

const clusters = await spmd(async (gang) => {
  using points = Dataset.readCsv(gang, path, { numeric: columns })
    .map((row): Point => columns.map((name) => Number(row[name])))
    .filter((point) => !point.some(Number.isNaN))
    .cache();
  const seeds = await points.sample(Number(flags.clusters), { seed: Number(flags.seed) }).allGather();
  let clusters = seeds.map((centre) => ({ centre, size: 0 }));

  for (let iteration = 0; iteration < Number(flags.iterations); iteration++) {
    const centres = clusters.map(({ centre }) => centre);
    const totals = await points
      .map((point) => ({ cluster: nearest(centres, point), sum: point, size: 1 }))
      .reduceToIndex(
        ({ cluster }) => cluster,
        (a, b) => ({ cluster: a.cluster, sum: a.sum.map((x, axis) => x + b.sum[axis]!), size: a.size + b.size }),
        { size: centres.length, neutral: { cluster: 0, sum: [], size: 0 } },
      )
      .allGather();
    clusters = totals.map(({ sum, size }, i) => ({
      centre: size === 0 ? centres[i]! : sum.map((x) => x / size),
      size,
    }));
    if (clusters.every(({ centre }, i) => Bun.deepEquals(centre, centres[i]))) break;
  }
  return clusters;
}).catch(exitWithReason);

console.log(["size", ...columns].join("\t"));
for (const { centre, size } of clusters) console.log([size, ...centre.map((x) => x.toFixed(3))].join("\t"));
