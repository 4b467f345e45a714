import { expect, test } from "bun:test";
import { Core } from "../../actors/location/core";
import { runProgram } from "../support/processes";

test("a yield that costs a time slice marks the core as contested for a while, and a short one does not", () => {
  const core = new Core();
  core.noteYield(100, 100.02);
  expect([core.shared, core.contestedUntil < 100]).toEqual([true, true]);
  core.noteYield(200, 204);
  expect([core.shared, core.contestedUntil]).toEqual([false, 268]);
  // A process that was stopped for a minute does not hold that against its core for long.
  core.noteYield(1000, 61_000);
  expect(core.contestedUntil).toBe(61_250);
});

test("the contest ends early once there are cores enough", () => {
  const core = new Core();
  core.noteYield(0, 4);
  core.isEnoughForAll = () => false;
  expect([core.isContested(5), core.isContested(68)]).toEqual([true, false]);
  core.isEnoughForAll = () => true;
  expect([core.isContested(5.5), core.isContested(7), core.isContested(7.1)]).toEqual([true, false, false]);
});

test("naps that hold up the event loop are rationed, and short ones are not", () => {
  const napsOf = (milliseconds) => {
    const core = new Core();
    return Array.from({ length: 3200 }).filter(() => core.mayNap() && (core.noteNap(milliseconds) ?? true)).length;
  };
  expect([napsOf(0.02), napsOf(4)]).toEqual([3200, 100]);
});

test("locations that nap get every message, and their timers run", async () => {
  const { stdout, code } = await runProgram("test/location/programs/napping.ts", { locations: 3 });
  expect([code, JSON.parse(stdout)]).toEqual([0, { total: 3000, bulk: 2 ** 20, napped: process.platform === "linux" }]);
});
