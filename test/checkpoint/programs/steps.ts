// Usage: steps.ts FOLDER STEPS [interval=MS] [waitAt=STEP] [failAt=STEP,STEP]
// Takes steps whose result is the same on any number of locations, and prints a digest of its bits.
import { existsSync, writeFileSync } from "node:fs";
import { spmd } from "paragang";
import { openCheckpoints } from "paragang/checkpoint";
import { DArray, DMap, DMatrix } from "paragang/containers";

const [folder, steps, ...rest] = process.argv.slice(2);
const { interval = 1e9, waitAt, failAt = "" } = Object.fromEntries(rest.map((word) => word.split("=")));
const add = (a, b) => a + b;

const digest = await spmd(async (gang) => {
  const checkpoints = await openCheckpoints(gang, folder, { interval: Number(interval) });
  const state = (await checkpoints.restore({ functions: { tally: add } })) ?? {
    step: 0,
    seed: 1n,
    plate: DMatrix.generate(gang, 24, 20, (i, j) => Math.sin(i * j)),
    labels: DArray.generate(gang, 7, (i) => `${i}`, { distribution: "cyclic" }),
    tally: DMap.empty(gang, { combine: add }),
  };
  if (gang.rank === 0) console.log(`from step ${state.step} on ${gang.size}`);
  while (state.step < Number(steps)) {
    state.seed = BigInt.asUintN(64, state.seed * 6364136223846793005n + 1n);
    const noise = Number(state.seed >> 40n) / 2 ** 24;
    // This magnifies an error in any bit.
    await state.plate.mapStencilInPlace((at) => (at(-1, 0) + at(0, 1) * 1.5 + noise) % 1, { padding: "wrap" });
    state.labels.mapInPlace((label) => Bun.hash(label + noise).toString(36));
    if (gang.rank === 0) state.tally.update(Number(state.seed >> 60n), noise);
    await state.tally.flush();
    state.step++;
    if (failAt.split(",").includes(String(state.step)) && gang.rank === 0 && !existsSync(`${folder}/${state.step}`)) {
      writeFileSync(`${folder}/${state.step}`, "");
      throw new Error(`a fault at step ${state.step}`);
    }
    if (state.step === Number(waitAt)) {
      const pids = await gang.allGather(process.pid);
      if (gang.rank === 0) console.log(`waiting ${pids}`);
      while (!(await checkpoints.due())) Bun.sleepSync(5);
    }
    if (await checkpoints.due()) await checkpoints.save(state);
  }
  const all = [await state.plate.allGather(), await state.labels.allGather(), [...(await state.tally.allGather())]];
  return Bun.hash(JSON.stringify(all)).toString(36);
});
console.log(`result ${digest}`);
