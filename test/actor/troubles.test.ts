import { heapStats } from "bun:jsc";
import { afterAll, beforeEach, describe, expect, test } from "bun:test";
import { launch, registerClass } from "paragang";
import { eventually } from "../support/liveness";

const TROUBLES = new URL("./programs/troubles.ts", import.meta.url);
const caught = (promise) =>
  promise.then(
    () => ({}),
    (error) => error,
  );

const reports = [];
const onError = (error) => reports.push(error);
const pool = await launch(TROUBLES, { locations: 2, onError, grace: 200 });
beforeEach(() => reports.splice(0));
afterAll(() => pool.dispose());

describe("a class that only one side has registered", () => {
  test("fails the call whose result holds it, and no other", async () => {
    const actor = await pool.spawn("Geometer");
    for (const padding of [0, new Float64Array(1e5), "x".repeat(1e6)]) {
      expect((await caught(actor.ask.point(padding))).message).toContain("registerClass(Spot)");
      expect(await actor.ask.echo(new Int32Array(1e5).fill(7))).toEqual(new Int32Array(1e5).fill(7));
    }
    expect((await caught(pool.run("point"))).message).toContain("registerClass(Spot)");
    await pool.restart();
    expect(await pool.run("size")).toBe(2);
  });

  test("fails the call whose arguments hold it, and the location lives on", async () => {
    class HostsOwn {}
    registerClass(HostsOwn);
    const [actor, pids] = [await pool.spawn("Geometer"), pool.pids];
    expect((await caught(actor.ask.echo(new HostsOwn()))).message).toContain("registerClass(HostsOwn)");
    expect((await caught(pool.spawn("Geometer", { args: [new HostsOwn()] }))).message).toContain("HostsOwn");
    actor.tell.echo(new HostsOwn());
    await eventually(() => reports.length === 1);
    expect([await actor.ask.echo(1), pool.pids]).toEqual([1, pids]);
  });

  test("is plain data in an error, and passes the host by in a spawn", async () => {
    const actor = await pool.spawn("Geometer");
    expect(await (await actor.ask.spawnWithOrigin()).ask.hasOrigin()).toBe(true);
    expect((await caught(actor.ask.failAtPoint())).point).toEqual({ x: 1 });
    actor.tell.failAtPoint();
    expect((await actor.watch()).error.message).toBe("off the map");
    await eventually(() => reports.length === 1);
  });
});

describe("a failure", () => {
  test("rejects the calls that the failed instance was still handling", async () => {
    const actor = await pool.spawn("Waiter", { reentrant: true, supervision: "restart" });
    const waiting = caught(actor.ask.wait());
    actor.tell.raise("boom");
    expect(await waiting).toMatchObject({ _tag: "ActorStoppedError", cause: "boom" });
    expect(await actor.ask.ping()).toBe("pong");
    await actor.stop();
  });

  test("of a child reaches a parent that is still starting", async () => {
    const parent = await pool.spawn("EarlyParent", { supervision: "stop" });
    expect((await parent.watch()).error.message).toBe("the child failed early");
  });

  test("whose onStop calls its own actor is a reported deadlock", async () => {
    const actor = await pool.spawn("SelfCaller", { supervision: "restart" });
    actor.tell.raise("boom");
    await eventually(() => reports.length === 1);
    expect(reports[0].message).toMatch(/SelfCaller.onStop .* waits for SelfCaller.ping/);
    expect(await actor.ask.ping()).toBe("pong");
  });

  test("is reported each time, whatever was thrown", async () => {
    for (const thrown of [undefined, "same", "same"]) (await pool.spawn("Waiter")).tell.raise(thrown);
    for (let turn = 0; turn < 2; turn++) await (await pool.spawn("BadLeaver", { location: 0 })).stop();
    await eventually(() => reports.length === 5);
    expect(reports.map(String).sort()).toEqual([
      "Error: cannot save",
      "Error: cannot save",
      "same",
      "same",
      "undefined",
    ]);
  });
});

test("a loop of tells to stopped actors is reported once for each", async () => {
  const actors = [await pool.spawn("Waiter", { location: 0 }), await pool.spawn("Waiter", { location: 0 })];
  for (const actor of actors) await actor.stop();
  for (let turn = 0; turn < 100; turn++) actors[turn % 2].tell.ping();
  await caught(actors[0].ask.ping());
  expect(reports.length).toBe(2);
});

test("a crowd of calls can be given up, and leaves those that remain in order", async () => {
  const actor = await pool.spawn("Geometer");
  const waiter = await pool.spawn("Waiter", { mailbox: 20_001 });
  const aborters = Array.from({ length: 20_000 }, () => new AbortController());
  const holder = new AbortController();
  const held = caught(waiter.with({ signal: holder.signal }).ask.waitForSignal());
  const calls = aborters.map(({ signal }) => waiter.with({ signal }).ask.ping().catch(String));
  for (const [index, aborter] of [...aborters.entries()].reverse()) if (index % 1000 > 0) aborter.abort("gone");
  holder.abort();
  await held;
  const answered = (await Promise.all(calls)).flatMap((answer, index) => (answer === "pong" ? [index] : []));
  expect(answered).toEqual(Array.from({ length: 20 }, (_, index) => 1000 * index));
  expect([await waiter.ask.ping(), await actor.ask.echo(1)]).toEqual(["pong", 1]);
});

test("runs and spawns wait for a restart, with their arguments copied and their limits running", async () => {
  const restart = pool.restart();
  const values = [1];
  const [run, spawn] = [pool.run("echo", values), pool.spawn("Waiter")];
  values.push(2);
  const first = await Promise.race([restart, caught(pool.with({ timeout: 0 }).run("size"))]);
  expect([first._tag, await run, await (await spawn).ask.ping()]).toEqual(["TimeoutError", [1], "pong"]);
  expect(pool.state).toBe("ready");
});

test("disposal reports a failed onStop, and actors that it had to cut off", async () => {
  const closing = await launch(TROUBLES, { locations: 2, onError, grace: 2500 });
  await closing.spawn("BadLeaver", { location: 0 });
  // A process that is slow to exit has cut off no actor.
  await closing.run("delayExit");
  (await closing.spawn("Waiter", { location: 1 })).tell.wait();
  await closing.dispose();
  expect(reports.map(({ message }) => message)).toEqual([
    "cannot save",
    expect.stringMatching(/location 1 were killed/),
  ]);
});

test("a watch ends with its watcher or its limit, and leaves nothing behind", async () => {
  const promises = () => {
    Bun.gc(true);
    return heapStats().objectTypeCounts.Promise;
  };
  const watched = await pool.spawn("Watcher", { location: 0 });
  const lasting = watched.watch();
  const before = [promises(), await watched.ask.promises()];
  for (let turn = 0; turn < 1000; turn++) {
    const watcher = await pool.spawn("Watcher", { location: 0 });
    await watcher.ask.watch(watched);
    await watcher.stop();
  }
  await Promise.allSettled(Array.from({ length: 1000 }, () => watched.with({ timeout: 1 }).watch()));
  await pool.lookup("a round trip, which the withdrawals precede");
  expect(await watched.ask.promises()).toBeLessThan(before[1] + 500);
  await eventually(async () => promises() < before[0] + 500);
  expect((await caught(watched.ask.watch(7))).message).toBe("watch takes a reference to one actor; got 7");
  await watched.stop();
  expect(await lasting).toEqual({ reason: "stopped" });
});

test("limits that are none are refused at once", async () => {
  const actor = await pool.spawn("Waiter");
  expect(() => actor.with({ signal: { aborted: true } })).toThrow("signal must be an AbortSignal");
  expect(() => actor.with()).toThrow("options must be an object");
});

test("one signal gives up all the calls that share it, also after others have finished", async () => {
  const aborter = new AbortController();
  const actor = (await pool.spawn("Waiter", { reentrant: true })).with({ signal: aborter.signal });
  expect(await actor.ask.ping()).toBe("pong");
  const calls = [actor.ask.wait(), actor.ask.ping(), actor.ask.wait()].map((call) => call.catch(String));
  await calls[1];
  aborter.abort("enough");
  expect(await Promise.all(calls)).toEqual(["enough", "pong", "enough"]);
});
