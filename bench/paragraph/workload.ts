// What paragang and its JavaScript peer both run. dask_peer.py mirrors it.

/** One column for each core, as in Task Bench. */
export const STENCIL_WIDTH = 2;

/** Arithmetic in which each step needs the last. The result is 0, which the compiler cannot know. */
export function burn(iterations: number): number {
  let x = 0.5;
  for (let step = 0; step < iterations; step++) x = 3.9 * x * (1 - x);
  return Math.floor(x);
}

export function stencilTask(iterations: number, column: number, left = 0, right = 0): number {
  return (left + 2 * right + column + 1 + burn(iterations)) % 1_000_003;
}

/** The stencil's last row, computed in a plain loop. */
export function stencilAnswer(steps: number): number[] {
  let row: number[] = [];
  for (let step = 0; step < steps; step++) row = [stencilTask(0, 0, ...row), stencilTask(0, 1, ...row)];
  return row;
}

/** The best rate of `burn` on one core, which is what efficiency is measured against. */
export function secondsPerIteration(): number {
  let best = Infinity;
  for (let round = 0; round < 10; round++) {
    const started = performance.now();
    if (burn(1e6) !== 0) throw new Error("burn left its interval");
    best = Math.min(best, (performance.now() - started) / 1000 / 1e6);
  }
  return best;
}

export interface StencilRun {
  steps: number;
  /** The time that one task's arithmetic takes alone. */
  taskSeconds: number;
  seconds: number;
  row: number[];
}

/** Task Bench's METG(50%): wall time x cores / tasks, interpolated where efficiency falls to a half. Largest task first. */
export function minimumEffectiveGranularity(runs: StencilRun[]): number {
  const points = runs.map(({ steps, taskSeconds, seconds }) => ({
    granularity: seconds / steps,
    efficiency: (taskSeconds * steps) / seconds,
  }));
  const last = points.findLastIndex(({ efficiency }) => efficiency >= 0.5);
  const [above, below] = [points[last], points[last + 1]];
  if (above === undefined) throw new Error(`no task size reached 50% efficiency: ${JSON.stringify(points)}`);
  if (below === undefined) return above.granularity;
  const share = (above.efficiency - 0.5) / (above.efficiency - below.efficiency);
  return above.granularity + share * (below.granularity - above.granularity);
}
