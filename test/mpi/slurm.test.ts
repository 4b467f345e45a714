import { expect } from "bun:test";
import { batchScriptIn, REPORTER, startSlurm, testWithSlurm } from "./slurm";

testWithSlurm("the manual's batch script runs under pmix and pmi2", async () => {
  await using slurm = await startSlurm();
  const script = batchScriptIn("clusters.md").replace("module load openmpi", "").replace("program.ts", REPORTER);
  const jobs = ["pmix", "pmi2"].map((plugin) =>
    slurm.batch(script.replace("pmix", plugin), "--nodes=1", "--ntasks-per-node=2"),
  );
  expect(await Promise.all(jobs)).toEqual([
    { code: "0:0", output: expect.stringContaining("ranks 0,1 with libmpi\n") },
    { code: "0:0", output: expect.stringContaining("ranks 0,1 with libmpich\n") },
  ]);
});
