import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import * as Effect from "effect/Effect";
import * as Fiber from "effect/Fiber";
import { ask, at, CurrentGang, poolService, program, recv, withGang } from "paragang/effect";
import { eventually, isAlive } from "../support/liveness";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";
import { sweep } from "../support/sweep";

const { Pool, layer } = poolService(new URL("./programs/job.ts", import.meta.url), { locations: 2, grace: 20_000 });
const withPool = (body) => Effect.runPromise(Effect.provide(Effect.gen(body), layer));

test("the gang is a service, calls fail with tags, and an interrupted receive loses nothing", () =>
  sweep(
    program(() =>
      Effect.gen(function* () {
        const gang = yield* CurrentGang;
        const handle = gang.register({ size: () => gang.size, fail: () => JSON.parse("{") });
        const timedOut = yield* Effect.flip(Effect.timeout(recv(gang.rank), 1));
        yield* withGang((own) => own.send(own.rank, "kept"));
        const remote = yield* Effect.flip(at(handle, 0).fail());
        const bad = yield* Effect.flip(recv(99));
        return [
          timedOut._tag,
          yield* recv(gang.rank),
          yield* at(handle, 0).size(),
          remote._tag,
          remote.cause.name,
          bad._tag,
        ];
      }),
    ),
    (_, size) => ["TimeoutError", "kept", size, "RemoteError", "SyntaxError", "ArgumentError"],
  ));

test("spmd succeeds with location 0's value, or fails with a location's typed error", async () => {
  const run = async (...args) => (await runProgram("test/effect/programs/script.ts", { args })).stdout;
  expect(await Promise.all([run(), run("fail")])).toEqual(["[0,1]\n", '{"_tag":"Refused","rank":1}\n']);
});

test("the pool lives as long as its layer, and typed failures arrive as they were", async () => {
  const pids = await withPool(function* () {
    const service = yield* Pool;
    expect(yield* service.run("total", 21)).toBe(42);
    expect(yield* Effect.flip(service.run("total", 101))).toMatchObject({ _tag: "TooBig", n: 101 });
    expect(yield* service.run("total", 1)).toBe(2);
    yield* service.restart;
    expect(yield* ask(yield* service.spawnGroup("Counter")).add(2)).toEqual([2, 2]);
    return service.pool.pids;
  });
  expect([pids.length, pids.filter(isAlive)]).toEqual([2, []]);
});

test("interruption reaches an actor's signal and every location's fiber", async () => {
  using folder = scratch();
  const marks = (count) => Effect.promise(() => eventually(() => readdirSync(folder.path).length === count));
  await withPool(function* () {
    const service = yield* Pool;
    const counter = yield* service.spawn("Counter");
    yield* Effect.timeoutOption(ask(counter).gate(), 20);
    expect(yield* ask(counter).add(0)).toBe(1000);
    const fiber = yield* Effect.forkChild(service.run("linger", folder.path));
    yield* marks(2);
    yield* Fiber.interrupt(fiber);
    yield* marks(4);
  });
  expect(readdirSync(folder.path).sort()).toEqual(["interrupted-0", "interrupted-1", "started-0", "started-1"]);
});
