// A user's program. It must run, and pass strict tsc, in a project that has installed the package.
import * as Effect from "effect/Effect";
import { type ActorRef, type Gang, launch, spmd } from "paragang";
import { DArray } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import * as device from "paragang/device";
import { ask, poolService } from "paragang/effect";
import * as graph from "paragang/graph";
import * as linalg from "paragang/linalg";
import * as paragraph from "paragang/paragraph";
import * as partition from "paragang/partition";
import * as skeletons from "paragang/skeletons";
import * as sparseGrid from "paragang/sparse-grid";
import { simulate } from "paragang/testing";
import type { Counter } from "./user-job";

type Job = typeof import("./user-job");
const job = new URL("./user-job.ts", import.meta.url);

const result: number = await spmd(
  async (gang) => {
    const { rank, size } = gang;
    await gang.send((rank + 1) % size, { hello: rank });
    await gang.recv((rank + size - 1) % size);
    const seed: number = await gang.broadcast(rank === 0 ? 42 : undefined);
    const ranks: number = await gang.allReduce(1, (a, b) => a + b);
    const sums: Float64Array = await gang.allReduce(Float64Array.of(rank), (a, b) => a + b);
    const half: Gang = await gang.split(rank % 2);
    const squares = await DArray.generate(half, 4, (i) => i * i, { type: Float64Array }).fold((x, y) => x + y, 0);
    return seed + ranks + (sums[0] ?? 0) + squares + (await Dataset.generate(gang, 10, (i) => i).size());
  },
  { locations: 2 },
);

await using pool = await launch<Job>(job, { locations: 2 });
const total: number = await pool.run("total", 1000);
const counter: ActorRef<Counter> = await pool.spawn("Counter", { args: [1] });
const added: number = await counter.ask.add(2);
const perLocation: number[] = await simulate(async (gang) => gang.rank, { locations: 3, seed: 7 });
const entries = [device, graph, linalg, paragraph, partition, skeletons, sparseGrid];
console.log(
  JSON.stringify([result, total, added, perLocation, entries.every((entry) => Object.keys(entry).length > 0)]),
);

const lengths: number[] = await pool.map("lengthOf", ["a", await pool.call("pad", "b", 2)]);
console.log(JSON.stringify(lengths));

/** Never called: each marked line must fail to compile. */
export async function misuse(gang: Gang) {
  const handle = gang.register({ value: 0, add: (amount: number) => amount });
  // @ts-expect-error no such method
  handle.tell(0).subtract(1);
  // @ts-expect-error a field is no method
  handle.at(0).value();
  // @ts-expect-error wrong argument
  handle.at(0).add("1");
  // @ts-expect-error a class is no program
  pool.run("Counter");
  // @ts-expect-error wrong argument
  pool.run("total", "1");
  // @ts-expect-error a plain function is no program
  pool.run("lengthOf", "a");
  // @ts-expect-error a program is no task
  pool.call("total", 1);
  // @ts-expect-error wrong items
  pool.map("lengthOf", [1]);
  // @ts-expect-error an item is one argument
  pool.stream("pad", ["a"]);
  (await pool.map("lengthOf", ["a"], { settled: true })) satisfies PromiseSettledResult<number>[];
  // @ts-expect-error the constructor needs its argument
  pool.spawn("Counter");
  // @ts-expect-error a hook is no message
  counter.ask.onStart();
  // @ts-expect-error the operator gets elements
  gang.allReduce(new Float64Array(1), (a: Float64Array) => a);
  // @ts-expect-error no such tag
  Effect.catchTag(ask(counter).add(1), "Unheard", Effect.succeed);
  return Effect.gen(function* () {
    const service = yield* poolService<Job>(job).Pool;
    return yield* Effect.catchTag(service.run("risky", 1), "Odd", (failure) => Effect.succeed(failure.n));
  });
}
