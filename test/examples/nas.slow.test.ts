import { expect, test } from "bun:test";
import { runProgram, testWithMpi } from "../support/processes";

for (const locations of [1, 2, 3, 5]) {
  test(`class A verifies on ${locations} processes`, async () => {
    const { stdout, code } = await runProgram("examples/nas.ts", { locations, args: ["--no-baseline"] });
    expect(code).toBe(0);
    expect(stdout).toContain("verified (210832767 pairs");
    expect(stdout).toContain("verified (51 of 51 checks)");
    expect(stdout).toContain("verified (zeta 17.1302350540");
    expect(stdout).toContain("verified (norm 2.4333653");
  }, 120_000);
}

async function expectVerified(problem, options) {
  const args = ["cg", "mg", "--class", problem, "--no-baseline"];
  const { stdout, code } = await runProgram("examples/nas.ts", { ...options, args });
  expect([code, stdout]).toEqual([0, expect.stringMatching(/ verified \(zeta.* verified \(norm/s)]);
}

test("CG and MG classes S and W verify on 1, 2, 3 and 5 processes", async () => {
  for (const problem of ["S", "W"]) for (const locations of [1, 2, 3, 5]) await expectVerified(problem, { locations });
});

testWithMpi()("CG and MG verify under MPI", async () => {
  for (const problem of ["S", "W", "A"]) await expectVerified(problem, { mpi: "openmpi" });
});
