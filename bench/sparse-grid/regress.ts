import { spmd } from "paragang";
import { fitRegression } from "paragang/sparse-grid";
import { seededRandom } from "../../actors/base/random";

const count = Number(Bun.argv[2]);

/** Friedman's first function: ten inputs, five of which matter, and noise of variance 1. */
function friedman(seed: number) {
  const random = seededRandom(seed * 7919);
  const x = Array.from({ length: 10 }, random);
  const noise = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return { x, y: 10 * Math.sin(Math.PI * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4] + noise };
}

const result = await spmd(async (gang) => {
  const [from, to] = [gang.rank, gang.rank + 1].map((rank) => Math.floor((count * rank) / gang.size));
  const samples = Array.from({ length: to - from }, (_, i) => friedman(from + i));
  const [rows, targets] = [samples.map(({ x }) => x), samples.map(({ y }) => y)];
  await fitRegression(gang, rows.slice(0, 3000), targets.slice(0, 3000));
  await gang.barrier();
  const started = performance.now();
  const model = await fitRegression(gang, rows, targets);
  return { seconds: (performance.now() - started) / 1000, points: model.size, rmse: model.summary.trainingRmse };
});
console.log(JSON.stringify(result));
