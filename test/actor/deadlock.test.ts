import { expect, test } from "bun:test";
import { launch } from "paragang";
import { findCycle } from "../../actors/actor/cycles";
import { projectRoot } from "../support/needs";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

const CAST = new URL("./programs/cast.ts", import.meta.url);
const caught = (promise) =>
  promise.then(
    () => ({}),
    (error) => error,
  );

test.concurrent("a ring of actors is named, and they live on", async () => {
  await using pool = await launch(CAST, { locations: 2, debug: true });
  const [first, second] = (await pool.spawnGroup("Counter")).actors;
  const error = await caught(first.ask.call(second, "call", first, "add", 1));
  expect(error._tag).toBe("DeadlockError");
  expect(error.message).toMatch(
    /Counter\.call \(actor 1 at location 0\) waits for Counter\.call \(actor 2 at location 1\) at .*cast\.ts/,
  );
  expect(error.message).toContain("Counter.call (actor 2 at location 1) waits for Counter.add (actor 1 at location 0)");
  expect(await second.ask.add(5)).toBe(5);
});

test.concurrent("so is an actor that asks itself, or whose child asks it while starting", async () => {
  await using pool = await launch(CAST, { locations: 2 });
  const [selfish, parent] = [await pool.spawn("Counter"), await pool.spawn("Parent")];
  const errors = await Promise.all([caught(selfish.ask.call(selfish, "add", 1)), caught(parent.ask.spawnNeedy())]);
  expect(errors.map((error) => error._tag)).toEqual(["DeadlockError", "DeadlockError"]);
});

test.concurrent("actors that wait for the host's next call are not deadlocked", async () => {
  await using pool = await launch(CAST, { locations: 2 });
  const [waiter, gate] = [await pool.spawn("Counter"), await pool.spawn("Counter", { reentrant: true })];
  const waiting = waiter.ask.call(gate, "gate");
  await Bun.sleep(2500);
  gate.tell.release("at last");
  expect(await waiting).toBe("at last");
});

test.concurrent("unless the host has nothing left to do either", async () => {
  using folder = scratch();
  const host = `const { launch } = await import(${JSON.stringify(`${projectRoot}/src/index.ts`)});
    await using pool = await launch(${JSON.stringify(CAST.href)});
    await (await pool.spawn("Counter")).ask.gate().catch((error) => console.log(error._tag, error.message));`;
  const { stdout, code } = await runProgram(folder.file("host.ts", host));
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/^DeadlockError [\s\S]*The host waits for an answer from Counter\.gate/),
  ]);
});

test("findCycle finds the ring, and none in a diamond", () => {
  const edges = (text) => text.split(" ").map(([waiting, on]) => ({ waiting, on }));
  expect(findCycle(edges("ab ac bd cd"))).toBeUndefined();
  expect(findCycle(edges("xa ab bc bz ca"))).toEqual(edges("ab bc ca"));
});
