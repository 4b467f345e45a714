import { describe, expect } from "bun:test";
import { runProgram, testWithMpi } from "../support/processes";
import { JOB_CASES, SCENARIOS } from "./job-cases";

// A job mostly waits for its launcher, so they may overlap. The slow suite runs every case under both MPIs.
describe.concurrent("a job under MPI", () => {
  for (const [index, [name, check]] of Object.entries(JOB_CASES).entries()) {
    const mpi = index % 2 ? "openmpi" : "mpich";
    testWithMpi(mpi)(`${name} (${mpi})`, () => check(mpi));
  }

  testWithMpi()("a missing library is named, with the remedy", async () => {
    const env = { PARAGANG_MPI_LIBRARY: "/no/such/libmpi.so" };
    const { code, stdout, stderr } = await runProgram(SCENARIOS, { mpi: "openmpi", args: ["layout"], env });
    expect([code, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(/names no usable MPI library: \/no\/such\/libmpi\.so.*Set it to the path/);
  });

  testWithMpi("mpich")("under an srun that gives MPI nothing to join by, a task refuses to run alone", async () => {
    const env = { SLURM_STEP_NUM_TASKS: "4", SLURM_PROCID: "0", PARAGANG_MPI_LIBRARY: "libmpich.so.12" };
    const { code, stdout, stderr } = await runProgram(SCENARIOS, { args: ["layout"], env });
    expect([code, stdout]).toEqual([1, ""]);
    expect(stderr).toMatch(/rank 0 of 4, but MPICH .* sees rank 0 of 1.*srun --mpi=list/);
  });
});
