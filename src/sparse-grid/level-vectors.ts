/** The vectors of `dimensions` non-negative integers whose sum is `norm`, those with the first entry largest first. */
export function* levelsOfNorm(dimensions: number, norm: number): Generator<number[]> {
  const level = new Array<number>(dimensions).fill(0);
  level[0] = norm;
  for (;;) {
    yield [...level];
    const last = level[dimensions - 1]!;
    level[dimensions - 1] = 0;
    const k = level.findLastIndex((entry) => entry > 0);
    if (k < 0) return;
    level[k]!--;
    level[k + 1] = last + 1;
  }
}

/** The points of all level vectors up to `norm`, without listing them. `added` counts what one level adds on one axis. */
export function countPoints(
  dimensions: number,
  norm: number,
  added: (dimension: number, level: number) => number,
): number {
  let byNorm = Array.from({ length: norm + 1 }, (_, sum): number => (sum === 0 ? 1 : 0));
  for (let k = 0; k < dimensions; k++) {
    const before = byNorm;
    byNorm = before.map((_, sum) => {
      let points = 0;
      for (let level = 0; level <= sum; level++) points += before[sum - level]! * added(k, level);
      return points;
    });
  }
  return byNorm.reduce((total, points) => total + points);
}
