// Usage: barriers.ts COUNT
import { spmd } from "paragang";

await spmd(async (gang) => {
  await gang.barrier();
  const started = performance.now();
  for (let i = Number(Bun.argv[2]); i > 0; i--) await gang.barrier();
  gang.print(JSON.stringify({ seconds: (performance.now() - started) / 1000 }));
});
