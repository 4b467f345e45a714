import { describe, expect, test } from "bun:test";
import { constantsOf } from "../../actors/transport/mpi/binding";
import { detectLauncher } from "../../actors/transport/mpi/launcher";
import { chooseLibrary } from "../../actors/transport/mpi/library";
import { readMpiSettings } from "../../actors/transport/mpi/settings";
import { testNeeding } from "../support/needs";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";

for (const [family, compiler] of [
  ["Open MPI", "mpicc.openmpi"],
  ["MPICH", "mpicc.mpich"],
]) {
  testNeeding(compiler, Bun.which(compiler))(`handles and the status layout equal ${family}'s header`, async () => {
    using folder = scratch();
    const binary = folder.file("constants");
    expect((await runCommand([compiler, "test/mpi/programs/constants.c", "-o", binary])).stderr).toBe("");
    const { stdout, code } = await runCommand([binary]);
    const lines = stdout.trim().split("\n");
    const header = lines.map((line) => [line.split(" ")[0], /ompi_\w+/.exec(line)?.[0] ?? Number(line.split(" ")[1])]);
    expect(code).toBe(0);
    expect(constantsOf(family, (symbol) => symbol)).toEqual(Object.fromEntries(header));
  });
}

describe("the launcher", () => {
  const step = { SLURM_NTASKS: "4", SLURM_STEP_NUM_TASKS: "4", SLURM_PROCID: "3" };
  const openMpi = { OMPI_COMM_WORLD_SIZE: "8", OMPI_COMM_WORLD_RANK: "5", PMIX_RANK: "5" };
  const earlierRank = { PMIX_RANK: "0", PARAGANG_MPI_PROCESS: "1", PARAGANG_MPI_STEP: "6.0" };
  const laterJob = { ...earlierRank, SLURM_JOB_ID: "7", SLURM_STEP_ID: "0", PMI_JOBID: "7.0", PMI_RANK: "3" };
  const hydra = { MPI_LOCALNRANKS: "2", PMI_RANK: "0", PMI_SIZE: "6" };

  test.each([
    ["Open MPI", openMpi, { family: "Open MPI", exclusive: true, rank: 5, size: 8 }],
    ["Open MPI inside Slurm", { ...step, ...openMpi }, { family: "Open MPI", rank: 5, size: 8 }],
    ["MPICH inside Slurm", { ...step, ...hydra }, { family: "MPICH", exclusive: true, rank: 0, size: 6 }],
    ["srun --mpi=pmi2 in a job from a pmix step", { ...step, ...laterJob }, { family: "MPICH", rank: 3, size: 4 }],
    ["srun --mpi=pmix", { ...step, PMIX_RANK: "3" }, { family: "Open MPI", exclusive: false, rank: 3, size: 4 }],
    ["srun --mpi=pmi2", { ...step, PMI_RANK: "3", PMI_SIZE: "4" }, { family: "MPICH", rank: 3, size: 4 }],
    ["srun --mpi=none", step, { name: "srun", size: 4 }],
  ])("is recognised: %s", (_, env, expected) => {
    expect(detectLauncher(env)).toMatchObject(expected);
  });

  test.each([
    ["a plain shell", {}],
    ["a batch script", { SLURM_NTASKS: "4", SLURM_PROCID: "0" }],
    ["a step of one task", { ...step, SLURM_STEP_NUM_TASKS: "1" }],
    ["a process that a rank started", { ...openMpi, PARAGANG_MPI_PROCESS: "1" }],
  ])("is absent in %s", (_, env) => {
    expect(detectLauncher(env)).toBeUndefined();
  });

  test("picks its own family or says what to install, while srun takes either", () => {
    const onlyMpich = (family) => (family === "MPICH" ? { path: "here", family } : { failures: ["no such file"] });
    expect(() => chooseLibrary(detectLauncher(openMpi), {}, onlyMpich)).toThrow(
      /Open MPI's library was not found \(no such file\).*apt install openmpi-bin.*PARAGANG_MPI_LIBRARY/,
    );
    expect(chooseLibrary(detectLauncher(step), {}, onlyMpich).family).toBe("MPICH");
  });
});

test("the bounds on receives and sends are read and checked", () => {
  expect(readMpiSettings({})).toEqual({ minReceives: 8, maxReceives: 64, maxSends: 64 });
  expect(readMpiSettings({ PARAGANG_MPI_MAX_RECEIVES: "2" })).toMatchObject({ minReceives: 2, maxReceives: 2 });
  expect(readMpiSettings({ PARAGANG_MPI_MIN_RECEIVES: "99" })).toMatchObject({ minReceives: 99, maxReceives: 99 });
  expect(() => readMpiSettings({ PARAGANG_MPI_MAX_SENDS: "many" })).toThrow(/PARAGANG_MPI_MAX_SENDS.*"many"/);
  expect(() => readMpiSettings({ PARAGANG_MPI_MIN_RECEIVES: "9", PARAGANG_MPI_MAX_RECEIVES: "3" })).toThrow(
    "PARAGANG_MPI_MAX_RECEIVES must be an integer from 9",
  );
});
