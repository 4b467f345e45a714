import { expect, test } from "bun:test";
import { runProgram } from "../support/processes";

for (const locations of [1, 2, 3, 5]) {
  test(`EP and IS class A verify on ${locations} processes`, async () => {
    const { stdout, code } = await runProgram("examples/nas.ts", { locations, args: ["--no-baseline"] });
    expect(code).toBe(0);
    expect(stdout).toContain("verified (210832767 pairs");
    expect(stdout).toContain("verified (51 of 51 checks)");
  }, 120_000);
}
