import { expect, test } from "bun:test";
import { runOnTerminal } from "../support/processes";

test("a map draws its progress on a terminal, and erases it", async () => {
  const env = { NO_COLOR: "1", PARAGANG_NO_PROGRESS: "" };
  const { output } = await runOnTerminal([process.execPath, "test/tasks/programs/terminal.ts"], env);
  expect(output).toMatch(/naps {2}\[#+-*\] [23] \/ 3/);
  expect(output.split("\r\x1b[K").at(-1)).toBe("slept 3\r\n");
});
