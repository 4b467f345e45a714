// The k-means example's iterations, or the same as a plain loop: bun k-means.ts dataset|plain POINTS AXES CLUSTERS.
import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { seededRandom } from "../../actors/base/random";
import { lloyd, nearest, type Point } from "../../examples/k-means/lloyd";

const style = process.argv[2];
const [count, axes, clusterCount] = process.argv.slice(3).map(Number) as [number, number, number];
const ITERATIONS = 20;

const pointAt = (index: number): Point => Array.from({ length: axes }, seededRandom(index * 7919));
const seeds = Array.from({ length: clusterCount }, (_, cluster) => pointAt(cluster));

function plainLloyd(points: readonly Point[]) {
  let clusters = seeds.map((centre) => ({ centre, size: 0 }));
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const centres = clusters.map(({ centre }) => centre);
    const sums = centres.map((centre) => centre.map(() => 0));
    const sizes = centres.map(() => 0);
    for (const point of points) {
      const cluster = nearest(centres, point);
      const sum = sums[cluster]!;
      for (let axis = 0; axis < point.length; axis++) sum[axis]! += point[axis]!;
      sizes[cluster]!++;
    }
    clusters = sizes.map((size, at) => ({ centre: size === 0 ? centres[at]! : sums[at]!.map((x) => x / size), size }));
    if (clusters.every(({ centre }, at) => Bun.deepEquals(centre, centres[at]))) break;
  }
  return clusters;
}

async function timed(run: () => unknown) {
  const started = performance.now();
  const result = await run();
  return { result, seconds: (performance.now() - started) / 1000 };
}

if (style === "plain") {
  const points = Array.from({ length: count }, (_, index) => pointAt(index));
  console.log(JSON.stringify(await timed(() => plainLloyd(points))));
} else {
  const run = await spmd(async (gang) => {
    using points = await Dataset.generate(gang, count, pointAt).execute();
    return await timed(() => lloyd(points, seeds, ITERATIONS));
  });
  console.log(JSON.stringify(run));
}
