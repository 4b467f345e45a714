import { afterAll, describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import * as Effect from "effect/Effect";
import * as Fiber from "effect/Fiber";
import * as ManagedRuntime from "effect/ManagedRuntime";
import * as References from "effect/References";
import * as Stream from "effect/Stream";
import { ask, poolService } from "paragang/effect";
import { eventually } from "../support/liveness";
import { scratch } from "../support/scratch";

const serviceOf = (file, options) => poolService(new URL(`./programs/${file}`, import.meta.url), options);
const { Pool, layer } = serviceOf("service.ts", { locations: 2, grace: 3000 });
const runtime = ManagedRuntime.make(layer);
const pool = await runtime.runPromise(Pool);
const clerks = await Effect.runPromise(pool.spawnGroup("Clerk"));
const [clerk, otherClerk] = clerks.actors;
afterAll(() => runtime.dispose());

const effectTest = (name, body) => test(name, () => Effect.runPromise(Effect.gen(body)));
const noted = (line) => Effect.promise(() => eventually(async () => (await clerks.ask.notes()).flat().includes(line)));
const collect = (call) => Stream.runCollect(Stream.unwrap(call));
const odd = (n) => expect.objectContaining({ _tag: "Odd", n });

describe("an effect that is returned", () => {
  effectTest("is run, with its typed failure", function* () {
    for (const half of [(n) => pool.call("half", n), (n) => pool.call("laterHalf", n), ask(clerk).half]) {
      expect([yield* half(4), yield* Effect.catchTag(half(3), "Odd", ({ n }) => Effect.succeed(-n))]).toEqual([2, -3]);
    }
    expect([yield* pool.map("half", [2, 4]), yield* Effect.flip(pool.map("half", [2, 5]))]).toEqual([[1, 2], odd(5)]);
    expect(yield* pool.map("laterHalf", Stream.make(2, 7), { settled: true })).toEqual([
      { status: "fulfilled", value: 1 },
      { status: "rejected", reason: odd(7) },
    ]);
    expect(yield* Effect.flip(pool.map("half", Stream.fail("no items")))).toBe("no items");
    expect(yield* Effect.flip(ask(clerks).half(1))).toEqual(odd(1));
    expect(yield* Effect.flip(pool.call("failOddly"))).toMatchObject({ _tag: "Unsendable", n: 1 });
    expect(yield* Effect.flip(pool.call("die"))).toMatchObject({ _tag: "RemoteError", cause: { name: "RangeError" } });
    expect(yield* pool.call("errorAsValue")).toEqual(odd(3));
  });

  test("is run for a caller without Effect too", async () => {
    expect(await pool.pool.map("half", [2, 4])).toEqual([1, 2]);
    expect(await clerk.ask.half(1).catch((error) => error)).toMatchObject({
      _tag: "ProgramFailedError",
      cause: odd(1),
    });
    clerk.tell.publish("told");
    await using news = await clerk.ask.subscribe();
    expect((await news.next()).value).toBe("told");
  });

  effectTest("is interrupted with its caller, and no process is replaced", function* () {
    const { pids } = pool.pool;
    const calls = [pool.call("linger"), pool.map("linger", [1]), Stream.runDrain(pool.stream("linger", [1]))];
    const beside = yield* pool.spawn("Clerk");
    for (const call of [...calls, ask(beside).linger()]) {
      const fiber = yield* Effect.forkChild(call);
      yield* noted("began");
      yield* Fiber.interrupt(fiber);
      yield* noted("interrupted");
    }
    expect([yield* ask(beside).half(2), pool.pool.pids]).toEqual([1, pids]);
  });
});

effectTest("streams cross as streams, with their failures and finalizers", function* () {
  for (const halves of [(count) => pool.call("halves", count), ask(clerk).halves]) {
    expect([yield* collect(halves(3)), yield* Effect.flip(collect(halves(4)))]).toEqual([[0, 1, 2], odd(5)]);
  }
  for (const naturals of [pool.call("naturals"), ask(clerk).naturals()]) {
    expect(yield* Stream.runCollect(Stream.take(yield* naturals, 3))).toEqual([0, 1, 2]);
    expect((yield* ask(clerks).notes()).flat()).toEqual(["finalized"]);
  }
  const letters = yield* ask(clerk).letters();
  expect(yield* Stream.runCollect(letters)).toEqual(["a", "b", "c"]);
  expect((yield* Effect.flip(Stream.runCollect(letters))).message).toContain("can be run once");
  const evens = Stream.iterate(0, (n) => n + 2);
  expect(yield* Stream.runCollect(Stream.take(pool.stream("half", evens), 3))).toEqual([0, 1, 2]);
});

effectTest("a stream that waits does not hold up its actor", function* () {
  const news = yield* ask(otherClerk).subscribe();
  const first = yield* Effect.forkChild(Stream.runCollect(Stream.take(news, 1)), { startImmediately: true });
  yield* ask(otherClerk).half(0);
  yield* ask(otherClerk).publish("extra");
  expect(yield* Fiber.join(first)).toEqual(["extra"]);
});

describe("a typed failure of a run", () => {
  effectTest("keeps the gang if no location needs the one that failed", function* () {
    yield* pool.run("sameGang");
    expect(yield* Effect.flip(pool.run("flaky", [1, 0], "return", 9))).toEqual(odd(0));
    expect(yield* Effect.flip(pool.run("flaky", [1], "return", 9))).toEqual(odd(1));
    expect([yield* pool.run("sameGang"), yield* pool.run("flaky", [], "", 0)]).toEqual([true, 2]);
  });

  effectTest("can be retried, whatever the others were waiting for", function* () {
    const { pids } = pool.pool;
    for (const [failing, how, times] of [
      [[0], "collective", 2],
      [[1], "collective", 1],
      [[1], "sleep", 1],
    ]) {
      const retry = { times, while: (error) => error._tag === "Odd" };
      expect(yield* Effect.retry(pool.run("flaky", failing, how, times), retry)).toBe(2);
    }
    expect([pool.pool.state, pool.pool.pids]).toEqual(["ready", pids]);
  });
});

effectTest("the span, the log level and the annotations follow every kind of call", function* () {
  const first = (results) => results[0];
  const calls = [
    pool.call("setting"),
    Effect.map(pool.map("setting", [1]), first),
    Effect.map(Stream.runCollect(pool.with({ retries: 1 }).stream("setting", [1])), first),
    Effect.map(collect(pool.call("settingStream")), first),
    pool.run("settingOfRun"),
    ask(clerk).setting(),
    ask(clerk).plainSettingOf(otherClerk),
    ask(clerk).settingOf(otherClerk),
  ];
  for (const call of calls) {
    const [{ traceId, spanId }, setting] = yield* Effect.all([Effect.currentSpan, call]).pipe(
      Effect.withSpan("here"),
      Effect.annotateLogs({ user: 7, callback() {} }),
      Effect.provideService(References.MinimumLogLevel, "Debug"),
    );
    const annotations = { user: 7, callback: expect.stringContaining("callback") };
    expect(setting).toEqual({ traceId, parent: spanId, level: "Debug", annotations });
  }
  expect(yield* ask(clerk).setting()).toMatchObject({ parent: undefined, level: "Info", annotations: {} });
});

test("a layer that fails is the failure of the launch", async () => {
  const broken = serviceOf("bad-layer.ts", { locations: 1 });
  expect(await Effect.runPromise(Effect.flip(Effect.provide(broken.Pool, broken.layer)))).toEqual({
    _tag: "NoDatabase",
  });
});

effectTest(
  "a layer is built once on each location and released with the pool; a library error has its tag",
  function* () {
    using folder = scratch();
    expect(new Set(yield* pool.map("build", new Array(100).fill(0)))).toEqual(new Set([1]));
    yield* pool.run("sayFarewell", folder.file("farewell"));
    expect(yield* Effect.catchTag(pool.run("readMissing"), "FileError", () => Effect.succeed("caught"))).toBe("caught");
    yield* runtime.disposeEffect;
    expect(readFileSync(folder.file("farewell"), "utf8")).toBe("released\nreleased\n");
  },
);
