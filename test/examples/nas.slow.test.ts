import { expect, test } from "bun:test";
import { runProgram, testWithMpi } from "../support/processes";

const KERNELS = ["ep", "is", "cg", "mg", "ft"];
/** Some of what class A prints, so that the check does not rest on the program's own verdicts alone. */
const CLASS_A = ["210832767 pairs", "51 of 51 checks", "zeta 17.1302350540", "norm 2.4333653"];

async function expectAllVerified(problem, options) {
  const args = [...KERNELS, "--class", problem, "--no-baseline"];
  const { stdout, code } = await runProgram("examples/nas.ts", { ...options, args, timeout: 120_000 });
  const verified = Array.from(stdout.matchAll(/^(\w+) class \w\n.* s {2}verified/gm), ([, name]) => name.toLowerCase());
  expect({ code, verified }).toEqual({ code: 0, verified: KERNELS });
  if (problem === "A") for (const detail of CLASS_A) expect(stdout).toContain(`verified (${detail}`);
}

for (const problem of ["S", "W", "A"]) {
  for (const locations of [1, 2, 3, 5]) {
    test(
      `class ${problem} verifies on ${locations} processes`,
      () => expectAllVerified(problem, { locations }),
      120_000,
    );
  }
  testWithMpi()(`class ${problem} verifies under MPI`, () => expectAllVerified(problem, { mpi: "openmpi" }), 120_000);
}
