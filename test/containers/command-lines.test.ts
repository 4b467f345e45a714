import { expect, test } from "bun:test";
import { runProgram } from "../support/processes";

const EXAMPLES = ["blur", "edit-distance", "heat", "nas-ft", "regress", "solve", "unbalanced-farm"];

test.each(EXAMPLES)("examples/%s.ts answers an unknown option with its usage", async (name) => {
  const { code, stderr } = await runProgram(`examples/${name}.ts`, { args: ["--bogus"] });
  expect(code).toBe(2);
  expect(stderr).toStartWith("Unknown option '--bogus'");
  expect(stderr).toContain(`Usage: bun examples/${name}.ts`);
});
