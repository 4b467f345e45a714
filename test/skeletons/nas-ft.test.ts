import { expect, test } from "bun:test";
import { ft } from "../../examples/nas/ft";
import { runProgram, testWithMpi } from "../support/processes";
import { sweep } from "../support/sweep";

async function expectVerified(problem, options) {
  const { stdout, stderr, code } = await runProgram("examples/nas-ft.ts", { ...options, args: ["--class", problem] });
  expect({ stderr, code }).toEqual({ stderr: "", code: 0 });
  expect(stdout).toMatch(new RegExp(`^FT class ${problem}: .* s, verified`));
}

test("class S gives the published checksums on a location count that is no power of two", () =>
  sweep(async (gang) => (await ft(gang, "S")).verified, true, { counts: [5] }));

test("class W is verified on real processes", () => expectVerified("W", { locations: 2 }));

testWithMpi()("class S is verified under MPI", () => expectVerified("S", { locations: 2, mpi: "openmpi" }));
