import { expect, test } from "bun:test";
import { DirectCopy } from "../../actors/transport/shared-memory/direct-copy";
import { Memory } from "../../actors/wire/memory";
import { runProgram } from "../support/processes";

/** An offer of `bytes` by this process, to itself. */
function offerOf(bytes) {
  const memory = Memory.allocate(64);
  const direct = new DirectCopy(memory);
  direct.describe(0, bytes);
  return { direct, memory };
}

test("a receiver copies both halves if the sender does not help, or leaves the bytes to the ring", () => {
  const bytes = Uint8Array.from({ length: 5001 }, (_, i) => i % 251);
  const { direct } = offerOf(bytes);
  const space = new Uint8Array(5002);
  const count = direct.accept(0, space);
  // A system may forbid the call.
  expect([count, direct.complete(0, () => false)]).toEqual(count === 0 ? [0, "failed"] : [5001, "copied"]);
  expect([...space]).toEqual([...bytes.subarray(0, count), ...new Uint8Array(5002 - count)]);
});

test("a withdrawn offer is not taken", () => {
  const bytes = new Uint8Array(5000).fill(7);
  const { direct } = offerOf(bytes);
  expect(direct.complete(0, () => true)).toBe("withdrawn");
  const space = new Uint8Array(5000);
  expect([direct.accept(0, space), space.includes(7)]).toEqual([0, false]);
});

test("a copy that the system refuses fails on both sides", () => {
  const { direct, memory } = offerOf(new Uint8Array(5000));
  // The source's address.
  memory.doubles[6] = 0;
  expect([direct.accept(0, new Uint8Array(5000)), direct.complete(0, () => false)]).toEqual([0, "failed"]);
});

test("large arrays arrive whole, whether or not the receiver is ready", async () => {
  const run = await runProgram("test/transport/programs/large-arrays.ts");
  expect(run).toMatchObject({ code: 0, stderr: "", stdout: "[ 5, 13 ]\n" });
});
