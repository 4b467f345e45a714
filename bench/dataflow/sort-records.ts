import { readFileSync } from "node:fs";
import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";

const [input, output] = process.argv.slice(2);

function peakMegabytes(): number {
  // On Linux, resourceUsage would also count the peak of the process that this one was forked from.
  if (process.platform !== "linux") return process.resourceUsage().maxRSS / 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]) / 1024;
}

const result = await spmd(async (gang) => {
  await gang.barrier();
  const started = performance.now();
  await Dataset.readLines(gang, input).sort().writeLines(output);
  const seconds = (performance.now() - started) / 1000;
  return { seconds, peakMegabytes: await gang.allReduce(peakMegabytes(), Math.max) };
});
console.log(JSON.stringify(result));
