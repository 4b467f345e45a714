import { spmd } from "paragang";
import { CombinationGrid } from "paragang/sparse-grid";

/** Keeps its core busy for a millisecond. */
function costly(x: number[]) {
  for (const end = performance.now() + 1; performance.now() < end; );
  return Math.exp(x.reduce((sum, t, k) => sum + t / (k + 1), 0));
}

const result = await spmd(async (gang) => {
  async function integrate() {
    const grid = new CombinationGrid(gang, costly, { dimensions: 8 });
    await gang.barrier();
    const started = performance.now();
    await grid.addAdaptiveLevels({ maxPoints: Number(Bun.argv[2]) });
    return { seconds: (performance.now() - started) / 1000, points: grid.size, integral: grid.integral() };
  }
  const first = await integrate();
  return { ...(await integrate()), firstSeconds: first.seconds };
});
console.log(JSON.stringify(result));
