// Maps and folds of kernels, through the public API. Usage: ours.ts LENGTH CACHED_LENGTH REPEATS WARM_UP_MS
import { spmd } from "paragang";
import { DArray } from "paragang/containers";
import { kernel } from "paragang/kernel";
import { timeMedian } from "../harness/timing";

const [length, cachedLength, repeats, warmUpMs] = process.argv.slice(2).map(Number);
const market = { strike: 100, rate: 0.02, volatility: 0.3, years: 1.5 };

const logistic = kernel((start: number) => {
  let x = start;
  for (let step = 0; step < 16; step++) x = 3.9 * x * (1 - x);
  return x;
});

const branch = kernel((x: number) => {
  if (x < 0.5) return 2 * x * x + 0.1;
  return Math.sqrt(x) - 0.25;
});

function normal(d: number): number {
  const k = 1 / (1 + 0.2316419 * Math.abs(d));
  const series = k * (0.31938153 + k * (-0.356563782 + k * (1.781477937 + k * (-1.821255978 + k * 1.330274429))));
  const tail = (Math.exp(-0.5 * d * d) * series) / Math.sqrt(2 * Math.PI);
  return d > 0 ? 1 - tail : tail;
}

const blackScholes = kernel(
  (x: number) => {
    const spot = 50 + 100 * x;
    const spread = market.volatility * Math.sqrt(market.years);
    const drift = (market.rate + 0.5 * market.volatility * market.volatility) * market.years;
    const d = (Math.log(spot / market.strike) + drift) / spread;
    return spot * normal(d) - market.strike * Math.exp(-market.rate * market.years) * normal(d - spread);
  },
  { uses: () => [market, normal], fastMath: true },
);

const times = kernel((x: number, y: number) => x * y, { fastMath: true });
const add = kernel((x: number, y: number) => x + y, { fastMath: true });

const figures = await spmd(async (gang) => {
  const scattered = (size, factor) => DArray.generate(gang, size, (i) => (((i * factor) % 10007) + 0.5) / 10007);
  async function timed(body, count) {
    const round = () => timeMedian(body, { repeats: count, before: () => gang.barrier() });
    const started = performance.now();
    const { first } = await round();
    while (await gang.broadcast(performance.now() - started < warmUpMs)) await round();
    return { ...(await round()), first };
  }
  const figures = {};
  const [input, out] = [scattered(length, 7919), DArray.filled(gang, length, 0)];
  for (const [name, f] of Object.entries({ logistic, branch, blackScholes })) {
    const { seconds, first } = await timed(() => input.map(f, { out }).gang.barrier(), repeats);
    figures[name] = { seconds, first, checksum: await out.fold((x, y) => x + y) };
  }
  for (const [name, size, count] of [
    ["dotCached", cachedLength, 100 * repeats],
    ["dot", 8 * length, repeats],
  ]) {
    const [a, b] = [scattered(size, 7919), scattered(size, 4391)];
    const { seconds, first, result } = await timed(() => a.zipFold(b, times, add), count);
    figures[name] = { seconds, first, checksum: result };
  }
  return figures;
});
console.log(JSON.stringify(figures));
