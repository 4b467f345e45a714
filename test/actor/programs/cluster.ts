// Usage: cluster.ts FOLDER, under an MPI launcher. Uses the last rank for all that one host can do.
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { ask, poolService } from "paragang/effect";

const { Pool, layer } = poolService(new URL("./everywhere.ts", import.meta.url), { cluster: true, grace: 5000 });
const caught = (promise) => promise.catch((error) => error._tag);

async function plainly(pool, location) {
  const options = { name: "far", reuse: true, location, spinLimit: 300, supervision: "restart" };
  const [far, same] = await Promise.all([pool.spawn("Lively", options), pool.spawn("Lively", options)]);
  const ledger = await pool.spawn("Ledger", { name: "ledger", durable: Bun.argv[2], location });
  return {
    reused: far.id === same.id,
    streams: [await Array.fromAsync(await far.ask.addSlowly(2)), await Array.fromAsync(await pool.call("countTo", 3))],
    spin: [await caught(far.ask.spin()), await far.ask.get("made")],
    kill: await Promise.all([caught(far.ask.hang()), far.kill().then(() => "killed")]),
    count: (await ledger.ask.bump()).count,
  };
}

const main = Effect.gen(function* () {
  const pool = yield* Pool;
  const location = pool.pool.size - 1;
  const clerk = yield* pool.spawn("Clerk", { location });
  return {
    ...(yield* Effect.promise(() => plainly(pool.pool, location))),
    failure: (yield* Effect.flip(pool.with({ timeout: 30_000 }).map("half", [2, 4, 5])))._tag,
    retried: yield* Effect.retry(pool.run("flaky", [location], "collective", 1), { times: 1 }),
    halves: yield* Stream.runCollect(yield* ask(clerk).halves(3)),
    builds: yield* pool.map("build", [1, 2, 3]),
    annotations: (yield* Effect.annotateLogs(ask(clerk).setting(), "user", 7)).annotations,
  };
});
console.log(JSON.stringify(await Effect.runPromise(Effect.provide(main, layer))));
