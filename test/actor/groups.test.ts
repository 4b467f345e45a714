import { afterAll, expect, test } from "bun:test";
import { launch } from "paragang";
import { Exits } from "../../actors/actor/exits";
import { runProgram } from "../support/processes";

const reports = [];
const pool = await launch(new URL("./programs/cast.ts", import.meta.url), {
  locations: 2,
  onError: (error) => reports.push(error),
});
afterAll(() => pool.dispose());

const tagOf = (promise) => promise.then(JSON.stringify, (error) => error._tag ?? error.message);

test("the call after a deadlock in a group gets a new gang", async () => {
  const { stdout, stderr } = await runProgram("test/actor/programs/stuck-group.ts");
  expect([stdout, stderr]).toEqual(["DeadlockError [2,2] [2,2]\n", ""]);
});

test("so does the call after any other failure, and no location dies", async () => {
  const [group, { pids }] = [await pool.spawnGroup("Counter", { args: [1] }), pool];
  const faults = [
    [() => group.ask.failAt(0), "alone"],
    [() => group.ask.failAt(1), "alone"],
    [() => group.ask.split("barrier", "allGather"), "CollectiveMismatchError"],
    [() => group.scatter([1, () => {}]).sumOverGang(), "UnsendableError"],
    [() => group.with({ timeout: 1 }).ask.split("barrier"), "TimeoutError"],
  ];
  for (let round = 0; round < 10; round++) {
    for (const [fault, tag] of faults) {
      expect([await tagOf(fault()), await group.ask.sumOverGang()]).toEqual([tag, [2, 2]]);
    }
  }
  expect([pool.pids, reports]).toEqual([pids, []]);
});

test("groups that have stopped leave no gangs behind, and one that has lost a member is not forgotten", async () => {
  const maimed = await pool.spawnGroup("Counter");
  await maimed.actors[1].stop();
  const cycle = async () => {
    const group = await pool.spawnGroup("Counter");
    await group.ask.sumOverGang();
    await group.stop();
  };
  for (let cycles = 0; cycles < 1100; cycles += 50) await Promise.all(Array.from({ length: 50 }, cycle));
  expect(await pool.run("gangsKnown")).toBeLessThan(150);
  expect([await tagOf(maimed.ask.sumOverGang()), await maimed.actors[0].ask.add(1)]).toEqual([
    expect.stringMatching(/ActorStoppedError|DisposedError/),
    1,
  ]);
});

test("how an actor ended is never forgotten, though old errors give way", () => {
  const exits = new Exits();
  const failed = (error) => ({ reason: "failed", error });
  for (let actor = 1; actor <= 5000; actor++) exits.record(actor, actor % 2 ? failed("boom") : { reason: "stopped" });
  expect([exits.of(1), exits.of(2), exits.of(4999)]).toEqual([failed("boom"), { reason: "stopped" }, failed("boom")]);
  for (let actor = 6000; actor < 6020; actor++) exits.record(actor, failed(new Uint8Array(2 ** 20).fill(actor)));
  expect([exits.of(1).error.message, exits.of(6019).error.length]).toEqual([
    "actor 1 failed too long ago for its error to be kept",
    2 ** 20,
  ]);
});
