// Usage: idle.ts SECONDS. Rank 0 waits for a timer and the others for rank 0; the largest figures are printed.
import { spmd } from "paragang";

await spmd(async (gang) => {
  const idle = async (seconds: number) => {
    if (gang.rank === 0) await Bun.sleep(seconds * 1000);
    await gang.barrier();
  };
  // The compiler's threads are still at work just after the start.
  await idle(0.3);
  const started = performance.now();
  const before = process.cpuUsage();
  await idle(Number(Bun.argv[2]));
  const { user, system } = process.cpuUsage(before);
  const mine = Float64Array.of((user + system) / 1000 / (performance.now() - started), process.memoryUsage.rss());
  const [coreShare, residentBytes] = await gang.allReduce(mine, (a, b) => Math.max(a, b));
  gang.print(JSON.stringify({ coreShare, residentBytes }));
});
