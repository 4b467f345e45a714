import { spmd } from "paragang";
import { constant, runParagraph } from "paragang/paragraph";
import { median } from "../harness/timing";
import { burn } from "./workload";

const tasks = Number(process.argv[2]);
const ITERATIONS_PER_UNIT = 4000;

const report = await spmd(async (gang) => {
  const uneven = gang.define((id: number, unit: number) => id + burn(unit * (1 + ((id * 7919) % 19))));
  const modes = { fixed: {}, stealing: { stealing: true }, dealt: { placement: (id: number) => id % gang.size } };

  async function run(options: object, unit: number) {
    await gang.barrier();
    const started = performance.now();
    const results = await runParagraph<number>(
      gang,
      (graph) => {
        for (let id = 0; id < tasks && gang.rank === 0; id++) {
          graph.add(id, uneven, { inputs: [constant(id), constant(unit)], result: true });
        }
      },
      options,
    );
    return { seconds: (performance.now() - started) / 1000, sum: results.values().reduce((a, b) => a + b) };
  }

  for (let round = 0; round < 40; round++) for (const options of Object.values(modes)) await run(options, 10);
  const runs = { fixed: [], stealing: [], dealt: [] };
  for (let round = 0; round < 9; round++) {
    for (const [mode, options] of Object.entries(modes)) runs[mode].push(await run(options, ITERATIONS_PER_UNIT));
  }
  const summary = (all) => ({ seconds: median(all.map(({ seconds }) => seconds)), sum: all[0].sum });
  return { fixed: summary(runs.fixed), stealing: summary(runs.stealing), dealt: summary(runs.dealt) };
});
console.log(JSON.stringify(report));
