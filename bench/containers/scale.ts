// The memory of a Float64 container, and the time of a pipeline at two sizes. Usage: scale.ts LENGTH ROUNDS
import { spmd } from "paragang";
import { DArray } from "paragang/containers";
import { takeTurns } from "../harness";
import { useOtherCallbacks } from "./warm-up";

const [length, rounds] = process.argv.slice(2).map(Number);
const add = (x, y) => x + y;

async function residentBytes(gang): Promise<number> {
  await gang.barrier();
  Bun.gc(true);
  return gang.allReduce(process.memoryUsage.rss(), add);
}

function pipeline(gang, a) {
  const b = a.copy();
  return async () => {
    await gang.barrier();
    const started = performance.now();
    a.mapInPlace((_, i) => i % 7);
    await a.mapStencil((at) => at(-1) + at(1), { padding: "wrap", out: b });
    await b.zipInPlace(a, add);
    await b.scan(add, { out: a });
    const sum = await b.fold(add);
    return { seconds: (performance.now() - started) / 1000, sums: [sum, await a.get(a.length - 1)] };
  };
}

const figures = await spmd(async (gang) => {
  // Memory comes first, since pages that earlier work had freed could hide some of the cost.
  const small = DArray.generate(gang, length / 10, (i) => i);
  const before = await residentBytes(gang);
  const large = DArray.generate(gang, length, (i) => i);
  await large.fold(add);
  const bytes = (await residentBytes(gang)) - before;
  await useOtherCallbacks(gang);
  const contenders = { small: pipeline(gang, small), large: pipeline(gang, large) };
  return { bytes, ...(await takeTurns(rounds, contenders, (run) => run.seconds)) };
});
console.log(JSON.stringify(figures));
