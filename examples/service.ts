import { LocationLostError, launch, ParagangError } from "paragang";
import { limitOf, portFromArguments } from "./service/requests";

const port = portFromArguments("service.ts");

await using pool = await launch<typeof import("./service/primes")>(new URL("./service/primes.ts", import.meta.url));
const counters = await pool.spawnGroup("PrimeCounter", { supervision: "restart", mailbox: 100 });

/** A call that was cut off may or may not have run. Counting twice does no harm, so it is made again. */
async function countBelow(limit: number, signal: AbortSignal, retries = 2): Promise<number> {
  try {
    return await counters.next().with({ signal, timeout: 30_000 }).ask.countBelow(limit);
  } catch (error) {
    if (error instanceof LocationLostError && retries > 0) return countBelow(limit, signal, retries - 1);
    throw error;
  }
}

await using server = Bun.serve({
  hostname: "127.0.0.1",
  port,
  routes: {
    "/pids": () => Response.json(pool.pids),
    "/primes": async (request) => {
      const limit = limitOf(request);
      return limit instanceof Response ? limit : Response.json(await countBelow(limit, request.signal));
    },
  },
  error: (error) => new Response(`${error.message}\n`, { status: error instanceof ParagangError ? 503 : 500 }),
});

console.log(`Serving on ${server.url}`);
await new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
