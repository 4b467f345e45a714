import { afterAll, beforeEach, describe, expect, test } from "bun:test";
import { launch } from "paragang";
import { eventually } from "../support/liveness";

const reports = [];
const pool = await launch(new URL("./programs/lively.ts", import.meta.url), {
  locations: 2,
  onError: (error) => reports.push(error),
});
const observer = await pool.spawn("Lively", { location: 0, supervision: "restart" });
const spawn = (options) => pool.spawn("Lively", { location: 0, ...options });
beforeEach(async () => {
  reports.splice(0);
  await observer.ask.events();
});
afterAll(() => pool.dispose());

const caught = (promise) => promise.catch((error) => error);
const all = async (call) => Array.fromAsync(await call);
const range = (length) => Array.from({ length }, (_, index) => index);
const happened = (event) => eventually(async () => (await observer.ask.events()).includes(event));

describe("a generator", () => {
  test("is read from a task, a map, a run, a group and through another actor", async () => {
    expect(await all(pool.call("countTo", 20_000))).toEqual(range(20_000));
    expect(await Promise.all((await pool.map("slowly", [0, 3])).map(all))).toEqual([[], [0, 1, 2]]);
    expect(await all(pool.run("sizes"))).toEqual([0, 1]);
    const group = await pool.spawnGroup("Lively");
    expect((await Promise.all((await group.ask.addSlowly(2)).map(all))).flat()).toEqual([1, 2, 1, 2]);
    expect(await all(group.actors[0].ask.relay(group.actors[1], "addSlowly", 2))).toEqual([3, 4]);
    expect(Buffer.concat(await all(observer.ask.bytes())).toString()).toBe("some bytes");
  });

  test("keeps pace with its reader, lets other calls in, and is closed when the loop is left", async () => {
    const actor = await spawn();
    const stream = await actor.ask.endless();
    expect(await actor.ask.get("made")).toBe(0);
    let read = 0;
    for await (const [number] of stream) {
      expect(number).toBe(read++);
      expect(await actor.ask.get("made")).toBeLessThan(2 * read);
      if (read === 100) break;
    }
    expect([await actor.ask.events(), await stream.next()]).toEqual([["closed"], { done: true, value: undefined }]);
  });

  test("takes each step as one message, also for readers that do not wait their turn", async () => {
    const actor = await spawn();
    const both = await Promise.all([all(actor.ask.addSlowly(5)), all(actor.ask.addSlowly(5))]);
    expect(both.flat().sort((a, b) => a - b)).toEqual(range(11).slice(1));
    const stream = await pool.call("countTo", 3);
    expect((await Promise.all(range(4).map(() => stream.next()))).map(({ value }) => value)).toEqual([
      0,
      1,
      2,
      undefined,
    ]);
  });

  test("is cancelled in the middle of a step by return, a signal or a timeout", async () => {
    const actor = await spawn();
    const aborter = new AbortController();
    const ways = [
      [{}, (stream) => stream.return(), { done: true, value: undefined }],
      [{ signal: aborter.signal }, () => aborter.abort("enough"), "enough"],
      [{ timeout: 1000 }, () => {}, expect.objectContaining({ _tag: "TimeoutError" })],
    ];
    for (const [limits, cancel, outcome] of ways) {
      const stream = await actor.with(limits).ask.waitsAfterOne();
      await stream.next();
      const waiting = caught(stream.next());
      await cancel(stream);
      expect(await waiting).toEqual(outcome);
      expect(await actor.ask.events()).toEqual(["aborted: true"]);
    }
  });

  test("gives its items before its error", async () => {
    for (const [last, message] of [
      ["throw", "ran dry"],
      ["function", "cannot send the yielded value"],
    ]) {
      const items = [];
      const read = async () => {
        for await (const item of await observer.ask.faulty(last)) items.push(item);
      };
      expect([(await caught(read())).message, items]).toEqual([expect.stringContaining(message), range(5)]);
    }
  });

  test("ends loudly with its actor's instance, and is reported if it was told", async () => {
    for (const end of [(actor) => actor.stop(), (actor) => actor.tell.fail()]) {
      const actor = await spawn({ supervision: "restart" });
      const stream = await actor.ask.endless();
      await stream.next();
      await end(actor);
      expect([(await caught(stream.next()))._tag, (await observer.ask.events())[0]]).toEqual([
        "ActorStoppedError",
        "closed",
      ]);
    }
    observer.tell.endless();
    await eventually(() => reports.length > 0);
    expect(reports[0].message).toContain("returned a stream to a tell");
  });

  test("is closed once its reader has let go of it", async () => {
    const actor = await spawn();
    const dropOne = async () => void (await (await actor.ask.endless()).next());
    await eventually(async () => {
      await dropOne();
      Bun.gc(true);
      return (await actor.ask.events()).includes("closed");
    });
    await actor.stop();
  });
});

test("reuse gives all callers the one actor, once it has started, and never one that is stopping", async () => {
  const reuse = () => pool.spawn("Slow", { name: "only", reuse: true, location: 1 });
  const crowd = await Promise.all([reuse(), observer.ask.reuse("only"), reuse(), reuse()]);
  expect([new Set(crowd.map(({ id }) => id)).size, await crowd[1].ask.get("start")]).toEqual([1, 1]);
  crowd[0].tell.ticksDuringAWait();
  crowd[0].stop();
  const [second, same] = await Promise.all([reuse(), reuse()]);
  expect([await second.ask.get("start"), same.id]).toEqual([2, second.id]);
  expect((await caught(spawn({ name: "only", reuse: true }))).message).toContain("is a Slow, not a Lively");
  expect((await caught(spawn({ reuse: true }))).message).toContain("give a name");
});

test("a group picks the actor with the fewest unanswered calls, and takes turns among equals", async () => {
  const group = await pool.spawnGroup("Lively", { supervision: "stop" });
  const picks = () => range(4).map(() => group.leastBusy().location);
  const hanging = caught(group.actors[0].ask.hang());
  expect(picks()).toEqual([1, 1, 1, 1]);
  const calls = range(3).map(() => caught(group.with({ timeout: 60_000 }).leastBusy().ask.hang()));
  await group.kill();
  const labels = (await Promise.all([hanging, ...calls])).map(({ message }) => /location (\d)/.exec(message)[1]);
  expect([labels, picks()]).toEqual([
    ["0", "1", "0", "1"],
    [0, 1, 0, 1],
  ]);
});

test("timers run as messages, and end with their instance", async () => {
  const actor = await spawn({ supervision: "restart" });
  await actor.ask.startTimers();
  await eventually(async () => (await actor.ask.get("ticks")) > 2);
  expect((await actor.ask.ticksDuringAWait())[0]).toBe(0);
  await actor.ask.failLater();
  await eventually(async () => (await actor.ask.get("ticks")) === 0);
  expect([await observer.ask.ticksDuringAWait(), await actor.ask.events(), reports]).toEqual([
    [0, 0],
    ["life over", "failed"],
    [],
  ]);
});

describe("an actor that does not stop", () => {
  test("is stopped at its spinLimit, and restarted in the same process", async () => {
    const [actor, { pids }] = [await spawn({ spinLimit: 200, supervision: "restart" }), pool];
    expect((await caught(actor.ask.fail())).message).toBe("oops");
    await all(actor.ask.addSlowly(1));
    expect(await caught(actor.ask.spin())).toMatchObject({
      _tag: "TimeoutError",
      message: expect.stringContaining("spinLimit of 200 ms"),
    });
    expect([await actor.ask.get("made"), pool.pids]).toEqual([0, pids]);
  });

  test("is killed with its process, and the pool and its supervised neighbours go on", async () => {
    const [spinner, neighbour] = await Promise.all(range(2).map(() => spawn({ location: 1, supervision: "restart" })));
    const [stream, { pids }] = [await neighbour.ask.endless(), pool];
    await neighbour.ask.hold(observer);
    const spinning = caught(spinner.ask.spin());
    await spinner.kill();
    expect((await spinning).message).toMatch(/Lively \(actor \d+ at location 1\) was killed, and did not stop/);
    expect([(await spinner.watch()).reason, await neighbour.ask.get("made"), pool.state]).toEqual([
      "failed",
      0,
      "ready",
    ]);
    expect([pool.pids[0], pool.pids[1] === pids[1]]).toEqual([pids[0], false]);
    expect((await caught(stream.next()))._tag).toBe("ActorStoppedError");
    await happened("closed");
  });
});
