import { expect, test } from "bun:test";
import { deathError } from "../../actors/launch/death";
import { runCommand, runProgram } from "../support/processes";
import { faults } from "./programs/faults";

const CASES = "test/launch/programs/cases.ts";
const run = (args, options = {}) => runProgram(CASES, { args, ...options });

test.concurrent.each(Object.keys(faults))("real processes diagnose %s", async (name) => {
  expect(await run(["fault", name], { locations: 3 })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(faults[name].expected),
  });
});

test.concurrent("with PARAGANG_DEBUG, each wait shows its source line", async () => {
  const { stderr } = await run(["fault", "a wrong tag"], { locations: 3, env: { PARAGANG_DEBUG: "1" } });
  expect(stderr).toMatch(/recv from rank 0 with tag 5 at .*faults\.ts:\d+:\d+/);
});

test.concurrent.each(["sleep", "compute", "read"])("a long %s is no deadlock", async (kind) => {
  expect(await run(["patient", kind])).toMatchObject({ code: 0, stderr: "", stdout: '"done"\n' });
});

test.concurrent("a call overtakes an early one where keeping their order would be a deadlock", async () => {
  expect(await run(["callback"])).toMatchObject({ code: 0, stderr: "", stdout: '["call back","early"]\n' });
});

test("a location whose heap cannot grow is said to be out of memory", async () => {
  const command = ["sh", "-c", 'ulimit -c 0; ulimit -d 600000; exec "$@"', "sh", process.execPath, CASES, "hog"];
  const { stderr } = await runCommand(command, { env: { PARAGANG_LOCATIONS: "2", BUN_ENABLE_CRASH_REPORTING: "0" } });
  expect(stderr).toMatch(/location 1 failed\n.*out of memory/i);
});

test("so is one that the kernel kills for it", () => {
  const ending = { id: 2, code: null, signal: "SIGKILL", lastWords: "" };
  expect(deathError(ending, true).message).toStartWith("location 2 ran out of memory, and the kernel killed it");
  expect(deathError(ending, false).message).toBe("location 2 was killed by SIGKILL");
  const crash = { ...ending, signal: "SIGABRT", lastWords: "Bun has run out of memory." };
  expect(deathError(crash, false).message).toStartWith("location 2 ran out of memory (SIGABRT)");
});
