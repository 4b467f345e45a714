import { expect, test } from "bun:test";
import { progressText } from "../../actors/trace/progress";
import { runOnTerminal, runProgram } from "../support/processes";

const ERASE = "\r\x1b[K";

async function onTerminal(args: string[], env = {}) {
  const command = [process.execPath, "test/trace/job.program.ts", ...args];
  const { output, code } = await runOnTerminal(command, { PARAGANG_LOCATIONS: "2", ...env });
  expect(code).toBe(0);
  return output;
}

test("long work draws one line on a terminal, makes way for output, and leaves nothing", async () => {
  const output = await onTerminal(["progress", "sum\x1b[2Jming"]);
  expect(output).toMatch(/sum \[2Jming {2}\[#+-+\] \d+ \/ 16 {2}\d+\.\d s/);
  expect(output.split("\r\n").map((line) => line.split(ERASE).at(-1))).toEqual(["a line", ""]);
});

test("it is silent when piped, or when told to be", async () => {
  const [piped, told] = await Promise.all([
    runProgram("test/trace/job.program.ts", { args: ["progress"] }),
    onTerminal(["progress"], { PARAGANG_NO_PROGRESS: "1" }),
  ]);
  expect([piped.stdout, piped.stderr, told]).toEqual(["a line\n", "", "a line\r\n"]);
});

test("the line fits the terminal", () => {
  expect(progressText({ label: "rows", done: 1234, total: undefined, elapsed: 1500 }, 79)).toBe("rows  1,234  1.5 s");
  for (const columns of [10, 50, 79]) {
    const text = progressText({ label: "宽".repeat(100), done: 30, total: 20, elapsed: 0 }, columns);
    expect(Bun.stringWidth(text)).toBeLessThanOrEqual(columns);
  }
});
