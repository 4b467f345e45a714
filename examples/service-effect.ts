import * as Effect from "effect/Effect";
import { ask, poolService } from "paragang/effect";
import { limitOf, portFromArguments } from "./service/requests";

const port = portFromArguments("service-effect.ts");

const Primes = poolService<typeof import("./service/primes")>(new URL("./service/primes.ts", import.meta.url));

const serve = Effect.gen(function* () {
  const { pool, spawnGroup } = yield* Primes.Pool;
  const counters = yield* spawnGroup("PrimeCounter", { supervision: "restart", mailbox: 100 });

  // A call that was cut off may or may not have run. Counting twice does no harm, so it is made again.
  const respond = (limit: number) =>
    Effect.suspend(() => ask(counters.next()).countBelow(limit)).pipe(
      Effect.retry({ times: 2, while: (error) => error._tag === "LocationLostError" }),
      Effect.timeout("30 seconds"),
      Effect.match({
        onSuccess: (count) => Response.json(count),
        onFailure: (error) => new Response(`${error._tag}\n`, { status: 503 }),
      }),
    );

  const routes = {
    "/pids": () => Response.json(pool.pids),
    "/primes": (request: Request) => {
      const limit = limitOf(request);
      return limit instanceof Response ? limit : Effect.runPromise(respond(limit), { signal: request.signal });
    },
  };
  const server = yield* Effect.acquireRelease(
    Effect.sync(() => Bun.serve({ hostname: "127.0.0.1", port, routes })),
    (running) => Effect.promise(() => running.stop()),
  );
  yield* Effect.sync(() => console.log(`Serving on ${server.url}`));
  yield* Effect.promise(() => new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve)));
});

await Effect.runPromise(Effect.provide(Effect.scoped(serve), Primes.layer));
