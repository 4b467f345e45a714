import { type Gang, spmd } from "paragang";
import { DArray } from "paragang/containers";
import { compose, map, reduce, runSkeleton, scan, zip } from "paragang/skeletons";
import { median } from "../harness/timing";

const WARM_UPS = 200;
const ROUNDS = 15;

const add = (a: number, b: number) => a + b;
const scale = (x: number) => 2 * x + 1;

function casesFor(gang: Gang, length: number) {
  const a = DArray.generate(gang, length, (i) => i % 1000);
  const b = DArray.generate(gang, length, (i) => i % 7);
  const directDot = () => a.zipFold(b, (x, y) => x * y, add);
  const dot = compose(
    zip((x: number, y: number) => x * y),
    reduce(add),
  );
  return {
    map: { direct: () => a.map(scale), skeleton: () => runSkeleton([a], map(scale)) },
    zip: { direct: () => a.zip(b, add), skeleton: () => runSkeleton([a, b], zip(add)) },
    reduce: { direct: () => a.fold(add, 0), skeleton: () => runSkeleton([a], reduce(add)) },
    scan: { direct: () => a.scan(add), skeleton: () => runSkeleton([a], scan(add)) },
    "zip then reduce": { direct: directDot, skeleton: () => runSkeleton([a, b], dot) },
  };
}

const report = await spmd(async (gang) => {
  // Both sides are compiled first: the JIT's threads would otherwise take cores from the locations.
  for (const { direct, skeleton } of Object.values(casesFor(gang, 100))) {
    for (let round = 0; round < WARM_UPS; round++) await Promise.all([direct(), skeleton()]);
  }

  async function time(call: () => unknown) {
    Bun.gc(true);
    await gang.barrier();
    const started = performance.now();
    const result = await call();
    await gang.barrier();
    const seconds = (performance.now() - started) / 1000;
    if (!(result instanceof DArray)) return { seconds, checksum: result };
    using array = result;
    return { seconds, checksum: await array.fold(add, 0) };
  }

  const rows = [];
  for (const [name, contenders] of Object.entries(casesFor(gang, Number(process.argv[2])))) {
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      const sides = round % 2 === 0 ? ["direct", "skeleton"] : ["skeleton", "direct"];
      const times = {};
      for (const side of sides) times[side] = await time(contenders[side]);
      rounds.push(times);
    }
    const summary = (side: "direct" | "skeleton") => ({
      seconds: median(rounds.map((round) => round[side].seconds)),
      checksum: rounds[0][side].checksum,
    });
    rows.push({ name, direct: summary("direct"), skeleton: summary("skeleton") });
  }
  return rows;
});
console.log(JSON.stringify(report));
