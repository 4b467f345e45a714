import { expect, test } from "bun:test";
import { runProgram, testWithMpi } from "../support/processes";

const OUTPUT = `[1000000000000,true,0.5,484]
words
["a", "b\\n", "c"]
[  0   1 ...   4]
[ 25  26 ...  29]
[... ... ... ...]
[100 101 ... 104]
rank 0:
[0, 3]
rank 1:
[1]
rank 2:
[2]
`;

async function expectSkeletons(mpi = "") {
  const { stdout, stderr, code } = await runProgram("test/containers/programs/skeletons.ts", { locations: 3, mpi });
  expect({ stdout, stderr, code }).toEqual({ stdout: OUTPUT, stderr: "", code: 0 });
}

test("skeletons and show on real processes", () => expectSkeletons());

testWithMpi()("skeletons and show under MPI", () => expectSkeletons("openmpi"));

async function partsHeld(locations: number, ...args: string[]) {
  const { stdout } = await runProgram("test/containers/programs/temporaries.ts", { locations, args });
  return JSON.parse(stdout).held;
}

test("temporaries and disposed containers give their memory back", async () => {
  const [alone, together, kept] = await Promise.all([partsHeld(1), partsHeld(2), partsHeld(2, "keep")]);
  expect(Math.max(alone, together)).toBeLessThan(6);
  expect(kept).toBeWithin(39, 46);
});
