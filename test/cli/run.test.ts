import { expect, test } from "bun:test";
import { mpiCommand, quickMpi, runCommand, testWithMpi } from "../support/processes";

const CLI = [process.execPath, "src/cli/main.ts"];
const CASES = "test/launch/programs/cases.ts";

test.concurrent.each([
  [[], "Usage:"],
  [["walk"], 'there is no command "walk"'],
  [["run"], "name a program"],
  [["run", "absent.ts"], "there is no file absent.ts"],
  [["run", "-n", "0", CASES], "-n must be an integer from 1 to 256; got 0"],
  [["run", "--fast", CASES], "--fast"],
])("bad use is named (%j)", async (args, message) => {
  expect(await runCommand([...CLI, ...args])).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test("flags become settings, and the exit code passes through", async () => {
  const { stdout } = await runCommand([...CLI, "run", "--prefix", "-n", "1", CASES, "surroundings"]);
  expect(stdout).toStartWith("[0] printed once\n");
  expect((await runCommand([...CLI, "run", "-n2", CASES, "exitCode"])).code).toBe(5);
});

testWithMpi("mpich")("it runs a program as the rank that a launcher started", async () => {
  const { stdout } = await runCommand([...quickMpi(), ...mpiCommand("mpich", 2), ...CLI, "run", CASES, "barriers"]);
  expect(stdout).toBe("2\n");
});
