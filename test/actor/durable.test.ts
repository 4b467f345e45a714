import { afterAll, expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { launch } from "paragang";
import { scratch } from "../support/scratch";

const LEDGER = new URL("./programs/ledger.ts", import.meta.url);
const folder = scratch();
const reports = [];
const start = (locations) => launch(LEDGER, { locations, grace: 20_000, onError: (error) => reports.push(error) });
const pool = await start(2);
afterAll(async () => {
  await pool.dispose();
  folder[Symbol.dispose]();
});

const caught = (promise) => promise.catch((error) => error);
const spawn = (name, options, type = "Ledger") => pool.spawn(type, { name, durable: folder.file("main"), ...options });

test("answered calls outlive the actor's process, and each reply shows its own moment", async () => {
  const ledger = await spawn("killed");
  const replies = await Promise.all(Array.from({ length: 200 }, () => ledger.ask.bump()));
  expect(replies).toEqual(replies.map((_, index) => ({ count: index + 1, twice: 2 * index + 2 })));
  process.kill(pool.pids[ledger.location], "SIGKILL");
  expect(await ledger.ask.get().catch(() => ledger.ask.get())).toEqual({ count: 200, twice: 400 });
});

test("a later pool finds the state exactly, with what tells and onStop did, until it is erased", async () => {
  const options = { name: "cart/7", durable: folder.file("app"), reuse: true };
  const state = { big: 2n ** 70n, map: new Map([[1, new Set([-0])]]), bytes: Int16Array.of(-1), at: new Date(5) };
  const first = await start(1);
  (await first.spawn("Ledger", options)).tell.set({ ...state, farewell: false });
  await first.dispose();
  const ledger = await pool.spawn("Ledger", { ...options, location: 1 });
  expect(await ledger.ask.get()).toStrictEqual({ ...state, farewell: true });
  await ledger.ask.set(undefined);
  await ledger.stop();
  expect(await (await pool.spawn("Ledger", options)).ask.get()).toEqual({ count: 0, twice: 0 });
});

test("an ask that throws keeps its changes; a tell that throws, or a state that cannot be stored, is undone", async () => {
  const ledger = await spawn("faulty");
  expect((await caught(ledger.ask.changeAndThrow())).message).toBe("oops");
  ledger.tell.bump();
  ledger.tell.changeAndThrow();
  expect((await ledger.ask.get()).count).toBe(2);
  expect((await caught(ledger.ask.spoil())).message).toBe("cannot store Ledger.state.callback: it is a function");
  expect(await ledger.ask.get()).toEqual({ count: 2, twice: 2 });
});

test("a successor starts only when its namesake has saved, or can save no more", async () => {
  const parent = await pool.spawn("Ledger");
  const child = await parent.ask.child({ name: "heir", durable: folder.file("main"), location: 0 });
  await child.ask.get();
  const late = child.ask.slowBump();
  await parent.stop();
  const heir = await spawn("heir", { location: 1 });
  expect([(await late).count, (await heir.ask.get()).count]).toEqual([1, 1]);
  const calls = Array.from({ length: 50 }, () =>
    heir.ask.bump().then(
      ({ count }) => count,
      () => 0,
    ),
  );
  await heir.kill();
  const { count } = await (await spawn("heir")).ask.get();
  expect(count).toBeGreaterThanOrEqual(Math.max(1, ...(await Promise.all(calls))));
});

test("an older state is migrated once, and one that does not fit is refused and kept", async () => {
  const version = (...args) => spawn("changing", { args }, "Changing");
  const old = await version(1);
  await old.ask.bump();
  await old.stop();
  expect((await caught(version(2))).message).toContain("version 1 of Changing, and this is version 2; add a static");
  expect((await caught(spawn("changing"))).message).toContain("saved by a Changing, not a Ledger");
  await (await version(3, true)).kill();
  expect((await caught(version(2, true))).message).toContain("which is older");
  expect(await (await version(3)).ask.get()).toEqual({ total: 1, from: 1 });
});

test("no call is answered once the folder has gone", async () => {
  const brief = await start(1);
  const ledger = await brief.spawn("Ledger", { name: "a", durable: folder.file("gone"), supervision: "stop" });
  rmSync(folder.file("gone"), { recursive: true });
  const tags = await Promise.all([ledger.ask.bump(), ledger.ask.get()].map(async (call) => (await caught(call))._tag));
  expect([tags[0], (await ledger.watch()).reason]).toEqual(["StorageError", "failed"]);
  expect(tags[1]).toMatch(/StorageError|ActorStoppedError/);
  await brief.dispose();
});

test("what cannot be durable is named", async () => {
  await pool.spawn("Ledger", { name: "fleeting" });
  const refusals = [
    [spawn(undefined), "so give a name"],
    [spawn("x", { durable: true }), "must be the path of a folder"],
    [spawn("\ud800"), "well-formed Unicode"],
    [spawn("stateless", {}, "Stateless"), 'no public field "state"'],
    [spawn("fleeting", { reuse: true }), "is not kept in"],
    [spawn("y", { durable: folder.file("a file", "text") }), "cannot make the folder"],
  ].map(async ([call, part]) => expect((await caught(call)).message).toContain(part));
  await Promise.all(refusals);
});
