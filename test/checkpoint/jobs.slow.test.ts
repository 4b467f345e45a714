import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "../support/needs";
import { runCommand, runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";
import { checkNotice } from "./job-cases";
import { STEPS, startJob } from "./jobs";

const RUN = [join(projectRoot, "src/cli/main.ts"), "run", "--restarts", "2"];

test.each([
  ["SIGUSR1", "first"],
  ["SIGUSR1", "all"],
  ["SIGTERM", "all"],
  ["SIGTERM", "locations"],
])("notice by %s to %s", (signal, to) => checkNotice(signal, to));

for (const mpi of ["openmpi", "mpich"]) {
  testWithMpi(mpi)(`notice under ${mpi}: SIGUSR1 to the ranks`, () => checkNotice("SIGUSR1", "locations", { mpi }));
  testWithMpi(mpi)(`notice under ${mpi}: SIGTERM to the ranks`, () => checkNotice("SIGTERM", "locations", { mpi }));
}

// Open MPI 4.1's launcher passes on only SIGTERM, and then has an exit code of its own.
testWithMpi("openmpi")("notice to Open MPI's launcher", () =>
  checkNotice("SIGTERM", "first", { mpi: "openmpi", exitCode: 1 }),
);
testWithMpi("mpich")("notice to MPICH's launcher", async () => {
  for (const signal of ["SIGUSR1", "SIGTERM"]) await checkNotice(signal, "first", { mpi: "mpich" });
});

test("--restarts passes notice on, and does not start the job again", () =>
  checkNotice("SIGTERM", "first", { through: RUN }));

test("--restarts gives up with the job's exit code, and refuses to be a rank", async () => {
  using folder = scratch();
  const command = [process.execPath, ...RUN, "-n", "1", STEPS, folder.path, "8", "interval=0", "failAt=2,3,4"];
  const { code, stdout } = await runCommand(command);
  expect([code, stdout.match(/(?<=step )\d+/g)]).toEqual([1, ["0", "1", "2"]]);
  const asRank = await runCommand(command, { env: { OMPI_COMM_WORLD_SIZE: "2" } });
  expect([asRank.code, asRank.stderr]).toEqual([2, expect.stringContaining("repeat the launcher's command")]);
});

test("a second job is kept out of a folder, and SIGINT still stops the first at once", async () => {
  using folder = scratch();
  using job = startJob([process.execPath, STEPS, folder.path, "8", "waitAt=1"], { PARAGANG_LOCATIONS: "2" });
  const [, holder] = await job.until(/waiting (\d+),/);
  const second = await runProgram(STEPS, { args: [folder.path, "8"] });
  expect([second.code, second.stderr]).toEqual([1, expect.stringContaining(`is in use by process ${holder} on`)]);
  job.child.kill("SIGINT");
  expect((await job.ended()).code).toBe(130);
});

test("the heat example goes on from its checkpoint, and draws the same picture", async () => {
  using folder = scratch();
  const heat = (locations, steps, out, ...more) =>
    runProgram("examples/heat.ts", {
      locations,
      args: ["--size", "40", "--steps", steps, "--out", folder.file(out), ...more],
    });
  await heat(2, "130", "early.png", "--checkpoint", folder.file("run"));
  expect((await heat(3, "250", "resumed.png", "--checkpoint", folder.file("run"))).stdout).toContain("from step 130.");
  await heat(1, "250", "whole.png");
  expect(readFileSync(folder.file("resumed.png"))).toEqual(readFileSync(folder.file("whole.png")));
});
