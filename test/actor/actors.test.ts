import { afterAll, beforeEach, describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { actorGroup, launch } from "paragang";
import { eventually } from "../support/liveness";
import { scratch } from "../support/scratch";

const CAST = new URL("./programs/cast.ts", import.meta.url);
const caught = (promise) =>
  promise.then(
    () => ({}),
    (error) => error,
  );
const lines = (path) => readFileSync(path, "utf8").trimEnd().split("\n");

const reports = [];
const pool = await launch(CAST, { locations: 3, onError: (error) => reports.push(error) });
beforeEach(() => reports.splice(0));
afterAll(() => pool.dispose());

describe("an actor", () => {
  test("starts on the location with the fewest, or on the one chosen", async () => {
    const chosen = await pool.spawn("Counter", { args: [5], location: 0 });
    const others = [await pool.spawn("Counter"), await pool.spawn("Counter")];
    expect([chosen, ...others].map((actor) => actor.location)).toEqual([0, 1, 2]);
    chosen.tell.add(1);
    expect([await chosen.ask.add(1), await others[1].ask.pid()]).toEqual([7, pool.pids[2]]);
  });

  test("handles one message at a time across awaits, unless it is reentrant", async () => {
    const three = (actor) => Promise.all([1, 1, 1].map(actor.ask.slowAdd));
    expect(await three(await pool.spawn("Counter"))).toEqual([1, 2, 3]);
    const reentrant = await pool.spawn("Counter", { reentrant: true });
    const gate = reentrant.ask.gate();
    reentrant.tell.release("opened");
    expect(await gate).toBe("opened");
  });

  test("can be sent, found by name, and spawned by another", async () => {
    const parent = await pool.spawn("Counter");
    const child = await parent.ask.spawn({ args: [40], name: "child" });
    expect(await parent.ask.call(await pool.lookup("child"), "add", 2)).toBe(42);
    expect((await parent.ask.find("child")).id).toBe(child.id);
    expect((await caught(pool.spawn("Counter", { name: "child" }))).message).toContain('named "child" already lives');
    await parent.stop();
    expect([await child.watch(), await pool.lookup("child")]).toEqual([{ reason: "stopped" }, undefined]);
  });

  test("runs its hooks around its messages, and refuses calls once stopped", async () => {
    using folder = scratch();
    const diarist = await pool.spawn("Diarist", { args: [folder.file("diary")] });
    for (const line of ["one", "two"]) diarist.tell.write(line);
    await diarist.stop();
    expect(lines(folder.file("diary"))).toEqual(["start", "one", "two", "stopped"]);
    expect((await caught(diarist.ask.write("late")))._tag).toBe("ActorStoppedError");
    diarist.tell.write("late");
    await eventually(() => reports.length === 1);
    expect(reports[0].message).toContain("was dropped");
  });

  test("is watched by another", async () => {
    const [watcher, quitter] = [await pool.spawn("Counter"), await pool.spawn("Counter")];
    await watcher.ask.watch(quitter);
    quitter.tell.quit();
    await eventually(async () => (await watcher.ask.lastSeen())?.reason === "stopped");
  });

  test("refuses what a bounded mailbox cannot hold", async () => {
    const actor = await pool.spawn("Counter", { mailbox: 2 });
    const aborter = new AbortController();
    const gate = caught(actor.with({ signal: aborter.signal }).ask.gate());
    const accepted = [actor.ask.add(1), actor.ask.add(1)];
    expect((await caught(actor.ask.add(1)))._tag).toBe("MailboxFullError");
    actor.tell.add(1);
    await eventually(() => reports[0]?._tag === "MailboxFullError");
    aborter.abort("enough");
    expect([await gate, await Promise.all(accepted)]).toEqual(["enough", [1001, 1002]]);
  });

  test("drops a call that times out in its mailbox", async () => {
    const actor = await pool.spawn("Counter");
    const aborter = new AbortController();
    const gate = caught(actor.with({ signal: aborter.signal }).ask.gate());
    expect((await caught(actor.with({ timeout: 1 }).ask.add(1))).message).toMatch(/Counter\.add .* within 1 ms/);
    aborter.abort();
    await gate;
    expect(await actor.ask.add(0)).toBe(1000);
  });

  test("names what is wrong with a call or a spawn, and lives on", async () => {
    const actor = await pool.spawn("Counter");
    const messages = await Promise.all(
      [
        actor.ask.fail("for the caller"),
        actor.ask.ad(1),
        actor.ask.onStart(),
        actor.ask.add({ fn() {} }),
        actor.ask.spawnStranger(),
        pool.spawn("Countr"),
        pool.spawn("Counter", { args: [-1] }),
        pool.spawn("Counter", { location: 3 }),
        pool.spawn("Counter", { supervision: "retry" }),
      ].map(async (call) => (await caught(call)).message),
    );
    const expected = [
      "for the caller",
      'no method "ad"',
      'no method "onStart"',
      "Counter.add's arguments[0].fn",
      "does not export it",
    ];
    expected.push(
      'no class "Countr"; it has Counter',
      "starts at 0",
      "from 0 to 2; got 3",
      "supervision must be one of",
    );
    expect(messages).toEqual(expected.map((part) => expect.stringContaining(part)));
    expect([await actor.ask.add(1), reports]).toEqual([1, []]);
  });
});

describe("a group", () => {
  test("broadcasts, scatters, takes turns and routes by key", async () => {
    const group = await pool.spawnGroup("Counter", { args: [1] });
    group.tell.add(1);
    expect(await group.scatter([10, 20, 30]).add()).toEqual([12, 22, 32]);
    expect([0, 1, 2, 3].map(() => group.next().location)).toEqual([0, 1, 2, 0]);
    const keys = Array.from({ length: 50 }, (_, key) => `key ${key}`);
    const routes = (over) => keys.map((key) => over.byKey(key).id);
    expect([new Set(routes(group)).size, routes(actorGroup(group.actors))]).toEqual([3, routes(group)]);
    expect(() => group.scatter([1])).toThrow("scatter takes an array of 3 shares");
  });

  test("nests, travels in messages, and has a gang", async () => {
    const group = await pool.spawnGroup("Counter", { args: [1] });
    const halves = group.split((actor) => actor.location % 2);
    expect(halves.members.map((half) => half.actors.map((actor) => actor.location))).toEqual([[0, 2], [1]]);
    expect([0, 1, 2, 3].map(() => halves.next().location)).toEqual([0, 1, 2, 1]);
    const pair = await pool.spawnGroup("Counter", { args: [5], locations: [2, 0] });
    const outsider = await pool.spawn("Counter");
    expect(await outsider.ask.call(actorGroup([halves, pair]), "sumOverGang")).toEqual([3, 3, 3, 10, 10]);
    expect((await caught(outsider.ask.sumOverGang())).message).toContain("not started by spawnGroup");
    await pair.stop();
  });
});

test("a member that leaves out a collective ends the group's gang, and later calls never meet its remains", async () => {
  const group = await pool.spawnGroup("Counter");
  const outcome = (shares) =>
    group
      .scatter(shares)
      .sumOverGang()
      .catch(() => "failed");
  for (let round = 0; round < 20; round++) {
    const faulty = [1, 1, 1].with(round % 3, -1);
    const [first, second] = await Promise.all([outcome(faulty), outcome([10, 20, 30])]);
    expect([first, second, await outcome([1, 2, 3])]).toEqual(["failed", [60, 60, 60], [6, 6, 6]]);
  }
  await group.actors[1].stop();
  expect([await outcome([1, 2, 3]), await group.actors[0].ask.add(1)]).toEqual(["failed", 1]);
});

describe("supervision", () => {
  test("restarts an actor with its mailbox, until the limit escalates", async () => {
    using folder = scratch();
    const actor = await pool.spawn("Diarist", { args: [folder.file("diary")], supervision: { limit: 1, backoff: 20 } });
    actor.tell.fail();
    await actor.ask.write("kept");
    actor.tell.fail();
    const refused = await caught(actor.ask.write("refused"));
    expect([refused._tag, refused.cause.message]).toEqual(["ActorStoppedError", "oops"]);
    expect(lines(folder.file("diary"))).toEqual(["start", "failed", "start", "kept", "failed"]);
    expect([(await actor.watch()).error.message, reports.map((error) => error.message)]).toEqual(["oops", ["oops"]]);
  });

  test("stops quietly, or escalates to the parent, whose restart stops its children", async () => {
    const parent = await pool.spawn("Counter", { args: [1], supervision: "restart" });
    const [quiet, loud, sibling] = await Promise.all(
      [{ supervision: "stop" }, {}, {}].map((options) => parent.ask.spawn(options)),
    );
    quiet.tell.fail("quietly");
    expect([(await quiet.watch()).reason, await parent.ask.add(1)]).toEqual(["failed", 2]);
    loud.tell.fail("loudly");
    expect([await sibling.watch(), await parent.ask.add(0), reports]).toEqual([{ reason: "stopped" }, 1, []]);
  });

  test("brings supervised actors back behind the same references when their process is killed", async () => {
    const group = await pool.spawnGroup("Counter", { args: [1], supervision: "restart" });
    const mortal = await pool.spawn("Counter", { location: 1, supervision: "stop" });
    const named = await pool.spawn("Counter", { location: 1, name: "phoenix", supervision: "restart" });
    await group.ask.add(1);
    expect(await group.ask.sumOverGang()).toEqual([6, 6, 6]);
    const witness = await pool.spawn("Counter", { location: 0 });
    const begun = async (count, actor, ...call) => {
      const outcome = caught(actor.ask.announced(witness, ...call));
      await eventually(async () => (await witness.ask.add(0)) === count);
      return [outcome];
    };
    // The gate is shut before the next call is made, which thus waits behind it.
    const inFlight = [
      ...(await begun(1, named, "gate")),
      ...(await begun(2, group.actors[0], "call", named, "add", 1)),
      ...(await begun(3, group.actors[2], "sumOverGang")),
    ];
    const [, victim] = pool.pids;
    process.kill(victim, "SIGKILL");
    expect((await Promise.all(inFlight)).map((error) => error._tag)).toEqual(new Array(3).fill("LocationLostError"));
    expect(await group.actors[2].ask.call(await pool.lookup("phoenix"), "add", 7)).toBe(7);
    expect([await named.ask.pid(), await group.ask.sumOverGang()]).toEqual([pool.pids[1], [5, 5, 5]]);
    expect([(await mortal.watch()).reason, (await caught(mortal.ask.add(1)))._tag]).toEqual([
      "failed",
      "ActorStoppedError",
    ]);
    expect([pool.state, reports.map((error) => error.message)]).toEqual([
      "ready",
      ["location 1 was killed by SIGKILL"],
    ]);
  });

  test("treats an uncaught error as the death of its location, and a pool's restart as none of the actors' fault", async () => {
    const actor = await pool.spawn("Counter", { supervision: { limit: 1 } });
    actor.tell.crashLater();
    await eventually(() => reports.length > 0);
    expect([reports[0].cause.message, await actor.ask.add(1)]).toEqual(["from a timer", 1]);
    await pool.restart();
    expect(await actor.ask.add(2)).toBe(2);
  });
});

test("disposal lets actors finish their mailboxes", async () => {
  using folder = scratch();
  const brief = await launch(CAST, { locations: 1, grace: 20_000 });
  const diarist = await brief.spawn("Diarist", { args: [folder.file("diary")] });
  const watching = diarist.watch();
  for (const line of ["one", "two"]) diarist.tell.write(line);
  await brief.dispose();
  expect([lines(folder.file("diary")), await watching]).toEqual([
    ["start", "one", "two", "stopped"],
    { reason: "stopped" },
  ]);
  expect((await caught(diarist.ask.write("late")))._tag).toBe("DisposedError");
});
