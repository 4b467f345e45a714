import { spmd } from "paragang";
import { runStencil } from "./stencil-graph";
import { STENCIL_WIDTH } from "./workload";

const steps = Number(process.argv[2]) / STENCIL_WIDTH;

const report = await spmd(async (gang) => {
  const row = await runStencil(gang, steps, 0);
  const peaks = await gang.allGather(process.resourceUsage().maxRSS / 1024);
  return { row, megabytes: Math.max(...peaks) };
});
console.log(JSON.stringify(report));
