// The time from before `kernel` until every location has finished its first map with it.
import { spmd } from "paragang";
import { DArray } from "paragang/containers";
import { kernel } from "paragang/kernel";

const normal = (x: number) => 1 / (1 + Math.exp(-1.702 * x));

const figures = await spmd(async (gang) => {
  const spots = DArray.generate(gang, 1000, (i) => 1 + i);
  await gang.barrier();
  const started = performance.now();
  const price = kernel((spot: number) => spot * normal(Math.log(spot)), { uses: () => [normal], fastMath: true });
  const prices = spots.map(price);
  await gang.barrier();
  const seconds = (performance.now() - started) / 1000;
  return { seconds, results: [await prices.get(99), price(100)] };
});
console.log(JSON.stringify(figures));
