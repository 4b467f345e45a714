import { expect, test } from "bun:test";
import { runProgram, testWithMpi } from "../support/processes";

async function expectAgreement(locations: number, mpi = "") {
  const { stdout, code } = await runProgram("test/containers/programs/tensor.ts", { locations, mpi });
  expect({ stdout, code }).toEqual({ stdout: "0 true\n", code: 0 });
}

test("a tensor's stencils and redistribution on real processes", () => expectAgreement(3));

testWithMpi()("a tensor's stencils and redistribution under MPI", () => expectAgreement(2, "openmpi"));
