import { expect } from "bun:test";
import { mpiCommand, runProgram } from "../support/processes";
import { scratch } from "../support/scratch";
import { resultIn, STEPS, startJob, unbrokenResult } from "./jobs";

/** Gives notice to a job on 2 locations, by a signal to the process that was started, to its locations, or to all. */
export async function checkNotice(
  signal,
  to: "first" | "locations" | "all",
  { mpi = "", through = [], exitCode = 75 } = {},
) {
  using folder = scratch();
  const program = [process.execPath, ...through, STEPS, folder.file("run"), "8", "waitAt=3"];
  using job = startJob(mpi ? [...mpiCommand(mpi, 2), ...program] : program, { PARAGANG_LOCATIONS: "2" });
  const pids = (await job.until(/waiting (.*)\n/))[1].split(",").map(Number);
  if (to !== "locations") job.child.kill(signal);
  // The first signal may have ended the job already.
  if (to !== "first") Bun.spawnSync(["kill", "-s", signal.slice(3), ...pids.map(String)]);
  const { code, stdout, stderr } = await job.ended();
  expect([code, resultIn(stdout)], stderr).toEqual([exitCode, undefined]);
  expect(stderr).toContain("paragang: stopping on a signal; the state is saved in");
  expect(stderr).not.toContain("Error");
  const resumed = await runProgram(STEPS, { locations: 1, args: [folder.file("run"), "8"] });
  expect(resumed.stdout).toBe(`from step 3 on 1\nresult ${await unbroken(folder)}\n`);
}

let known: Promise<string> | undefined;

/** The result of 8 steps. */
export function unbroken(folder) {
  known ??= unbrokenResult(folder.file("unbroken"), 8);
  return known;
}
