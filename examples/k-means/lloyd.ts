import { count, type Dataset, mean } from "paragang/dataflow";

export type Point = readonly number[];

export function nearest(centres: readonly Point[], point: Point): number {
  let best = 0;
  let least = Infinity;
  for (let cluster = 0; cluster < centres.length; cluster++) {
    const centre = centres[cluster]!;
    let distance = 0;
    for (let axis = 0; axis < point.length; axis++) distance += (centre[axis]! - point[axis]!) ** 2;
    if (distance < least) {
      least = distance;
      best = cluster;
    }
  }
  return best;
}

/** Moves each centre to the mean of the points nearest to it, until none moves or the iterations are used up. */
export async function lloyd(points: Dataset<Point>, seeds: readonly Point[], iterations: number) {
  let clusters = seeds.map((centre) => ({ centre, size: 0 }));
  for (let iteration = 0; iteration < iterations; iteration++) {
    const centres = clusters.map(({ centre }) => centre);
    const totals = await points
      .map((point) => ({ cluster: nearest(centres, point), point }))
      .aggregate(["cluster"], { size: count(), centre: mean("point") })
      .allGather();
    clusters = centres.map((centre) => ({ centre, size: 0 }));
    for (const { cluster, centre, size } of totals) clusters[cluster] = { centre, size };
    if (clusters.every(({ centre }, cluster) => Bun.deepEquals(centre, centres[cluster]))) break;
  }
  return clusters;
}
