import { expect, test } from "bun:test";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";
import { checkNotice, unbroken } from "./job-cases";
import { resultIn, STEPS } from "./jobs";

test("on SIGTERM to its supervisor a job saves, ends with code 75, and resumes", () => checkNotice("SIGTERM", "first"));

test("paragang run --restarts starts a failed job again", async () => {
  using folder = scratch();
  const run = [process.execPath, "src/cli/main.ts", "run", "-n", "1", "--restarts", "1"];
  const { code, stdout, stderr } = await runCommand([...run, STEPS, folder.file("run"), "8", "interval=0", "failAt=5"]);
  expect([code, stdout.match(/from step \d+/g), resultIn(stdout)]).toEqual([
    0,
    ["from step 0", "from step 4"],
    await unbroken(folder),
  ]);
  expect(stderr).toContain("the job failed with exit code 1; restart 1 of 1");
});
