import { afterAll, beforeAll, expect } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { resultIn, STEPS, unbrokenResult } from "../checkpoint/jobs";
import { batchScriptIn, hasSlurm, REPORTER, startSlurm, testWithSlurm } from "./slurm";

let slurm: Awaited<ReturnType<typeof startSlurm>>;
beforeAll(async () => {
  if (hasSlurm) slurm = await startSlurm();
});
afterAll(() => slurm?.[Symbol.asyncDispose]());

const PLUGINS = { pmix: "libmpi", pmi2: "libmpich" };

testWithSlurm(
  "a program typed into srun --pty bash runs on that host, and one that is the task joins its job",
  async () => {
    slurm.write("typed", `PARAGANG_LOCATIONS=2 bun ${REPORTER}; exit\n`);
    const inTerminal = async (command) =>
      (await slurm.run("sh", "-c", `script -qec "${command}" /dev/null < typed`)).stdout;
    expect(await inTerminal("srun -n 3 --mpi=pmix --pty bash")).toContain("ranks 0,1 with no MPI");
    expect(await inTerminal(`srun -n 2 --mpi=pmix --pty bun ${REPORTER}`)).toContain("ranks 0,1 with libmpi");
  },
);

testWithSlurm("srun with no MPI plugin gives the remedy", async () => {
  const { code, stderr } = await slurm.run("srun", "-n", "2", "--mpi=none", "bun", REPORTER);
  expect(code).not.toBe(0);
  expect(stderr.match(/paragang: srun started these tasks with no MPI plugin.*--mpi=pmix/g)).toHaveLength(1);
});

for (const [plugin, library] of Object.entries(PLUGINS)) {
  testWithSlurm(`a batch job that a ${plugin} step submits runs alone, and under either plugin`, async () => {
    const steps = Object.keys(PLUGINS).map((each) => `srun --mpi=${each} bun ${REPORTER}`);
    slurm.write("inner.sh", ["#!/bin/bash", `PARAGANG_LOCATIONS=1 bun ${REPORTER}`, ...steps, ""].join("\n"));
    const submit = `[ $SLURM_PROCID != 0 ] || sbatch -n 2 --output=${plugin}.out inner.sh`;
    await slurm.run("srun", "-n", "2", `--mpi=${plugin}`, "sh", "-c", submit);
    await slurm.waitFor();
    const lines = ["ranks 0 with no MPI", "ranks 0,1 with libmpi", "ranks 0,1 with libmpich"];
    expect(slurm.read(`${plugin}.out`).match(/^ranks.*/gm), slurm.read(`${plugin}.out`)).toEqual(lines);
  });

  testWithSlurm(`srun --wait lets the code below spmd finish (${plugin})`, async () => {
    const { code, stdout } = await slurm.run("srun", "-n", "2", `--mpi=${plugin}`, "--wait=1", "bun", REPORTER, "3000");
    expect([code, stdout]).toEqual([0, `ranks 0,1 with ${library}\n`]);
  });

  testWithSlurm(
    `a job signalled before its limit saves, is queued on other tasks, and finishes (${plugin})`,
    async () => {
      const run = join(slurm.folder, `run-${plugin}`);
      const script = batchScriptIn("checkpoints.md")
        .replace("pmix", plugin)
        .replace("relax.ts", `${STEPS} ${run} 8 waitAt=3`)
        .replace("04:00:00", "00:03:00")
        .replace("USR1@120", "USR1@130");
      const first = await slurm.batch(script, "--ntasks=2", "--export=ALL,NEXT_TASKS=3");
      expect(first).toEqual({ code: "0:0", output: expect.stringMatching(/from step 0 on 2.*stopping on a signal/s) });
      await slurm.waitFor();
      const next = slurm.read(`slurm-${/Submitted batch job (\d+)/.exec(first.output)[1]}.out`);
      expect(next).toContain("from step 3 on 3");
      expect(resultIn(next)).toBe(await unbrokenResult(join(slurm.folder, `unbroken-${plugin}`), 8));
      expect(readdirSync(run).sort()).toEqual(["checkpoint-000001", "lock"]);
    },
  );
}
