import { expect, test } from "bun:test";
import { runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";
import { expectShared, SETUP } from "./once-cases";

test("a location's own error above spmd is shown, with the way out", async () => {
  using folder = scratch();
  const { stderr, code } = await runProgram(SETUP, { args: ["exists", folder.file("out")] });
  expect([stderr, code]).toEqual([expect.stringMatching(/output exists.*before it reached spmd.*await once/s), 1]);
  expect((await runProgram(SETUP, { args: ["uneven"] })).stderr).toContain("must make the same calls of once");
});

testWithMpi()("so is a rank's", async () => {
  using folder = scratch();
  const { stderr } = await runProgram(SETUP, { mpi: "openmpi", args: ["exists", folder.file("out", "")] });
  expect(stderr).toMatch(/output exists.*failed before it reached spmd.*await once/s);
});

testWithMpi()("once works under Open MPI", () => expectShared("openmpi"));

for (const mpi of ["openmpi", "mpich"]) {
  testWithMpi(mpi)(`an exit inside once, or a call that rank 0 skips, leaves no rank waiting (${mpi})`, async () => {
    expect(await runProgram(SETUP, { mpi, args: ["help"] })).toMatchObject({ stdout: "", stderr: "", code: 0 });
    const { stderr, code } = await runProgram(SETUP, { mpi, args: ["uneven"] });
    expect([stderr, code]).toEqual([expect.stringContaining("rank 1 did not make the same calls of once"), 1]);
  });
}
