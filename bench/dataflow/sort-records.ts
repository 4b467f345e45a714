import { spmd } from "paragang";
import { Dataset } from "paragang/dataflow";
import { peakMegabytes } from "./peak";

const [input, output] = process.argv.slice(2);

const result = await spmd(async (gang) => {
  await gang.barrier();
  const started = performance.now();
  await Dataset.readLines(gang, input).sort().writeLines(output);
  const seconds = (performance.now() - started) / 1000;
  return { seconds, peakMegabytes: await gang.allReduce(peakMegabytes(), Math.max) };
});
console.log(JSON.stringify(result));
