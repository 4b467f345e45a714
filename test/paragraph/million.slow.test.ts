import { expect, test } from "bun:test";
import { runProgram } from "../support/processes";

test("a million tasks, with a gigabyte of values between them, run in bounded memory", async () => {
  const { stdout, stderr, code } = await runProgram("test/paragraph/programs/million.ts", { timeout: 240_000 });
  expect({ stderr, code }).toEqual({ stderr: "", code: 0 });
  const { last, megabytes } = JSON.parse(stdout);
  expect(last).toBe(1_000_000);
  expect(megabytes).toBeLessThan(350);
}, 250_000);
