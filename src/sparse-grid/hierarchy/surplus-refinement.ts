import type { PointSet } from "./point-set";

/** The places of the `count` highest scores that are positive and reach `threshold`. Ties go to the earlier place. */
export function bestPlaces(scores: Float64Array, count: number, threshold: number): number[] {
  const places: number[] = [];
  for (let place = 0; place < scores.length; place++) {
    if (scores[place]! > 0 && scores[place]! >= threshold) places.push(place);
  }
  return places.sort((a, b) => scores[b]! - scores[a]! || a - b).slice(0, count);
}

/** Gives all their children to the points of largest absolute surplus among those that lack one. */
export function refineBySurplus(set: PointSet, surpluses: Float64Array, count: number, threshold: number): void {
  const axes = Array.from({ length: set.dimensions }, (_, axis) => axis);
  const scores = surpluses.map((surplus, point) => {
    const lacking = axes.some((axis) => set.lacksChild(point, axis, 0) || set.lacksChild(point, axis, 1));
    return lacking ? Math.abs(surplus) : 0;
  });
  for (const point of bestPlaces(scores, count, threshold)) {
    for (const axis of axes) set.addChildren(point, axis);
  }
}
