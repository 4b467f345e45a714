import { expect, test } from "bun:test";
import { runProgram } from "../support/processes";

test("the command for FT alone verifies class S", async () => {
  const { stdout, stderr, code } = await runProgram("examples/nas-ft.ts");
  expect({ stderr, code }).toEqual({ stderr: "", code: 0 });
  expect(stdout).toMatch(/^FT class S: .* s, verified/);
});
