import { expect, test } from "bun:test";
import { runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";
import { expectShared, SETUP } from "./once-cases";

test("once runs in one process, and all get its value or its error", () => expectShared());

testWithMpi("mpich")("so it does under MPI", () => expectShared("mpich"));

test("a location that ends above spmd, even with code 0, is explained", async () => {
  using folder = scratch();
  const { stderr, code } = await runProgram(SETUP, { locations: 1, args: ["quits", folder.file("out")] });
  expect([stderr, code]).toEqual([expect.stringMatching(/before it reached spmd.*script again.*await once/), 1]);
});
