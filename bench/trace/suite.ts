import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { seededRandom } from "../../actors/base/random";
import { cached, checkEqual, defineSuite, runBun, runText, takeTurns } from "../harness";

function generated(name: string, count: number, piece: (random: () => number) => string) {
  const random = seededRandom(Bun.hash.crc32(name));
  return cached(name, (path) => Bun.write(path, Array.from({ length: count }, () => piece(random)).join("")));
}

const edges = (quick: boolean) =>
  generated(
    `trace-edges-${quick ? 5 : 100}k.txt`,
    quick ? 5000 : 100_000,
    (random) => `${Math.floor(1e4 * random())} ${Math.floor(1e4 * random() ** 2)}\n`,
  );
const letters = (name: string, quick: boolean) =>
  generated(
    `trace-${name}${quick ? "-short" : ""}.txt`,
    quick ? 2000 : 20_000,
    (random) => "acgt"[Math.floor(4 * random())],
  );

/** One example per layer, by the arguments that make it run for about a second, or for less when `quick`. */
const EXAMPLES: Record<string, (folder: string, quick: boolean) => Promise<string[]>> = {
  nas: async (_, quick) => ["is", "--class", quick ? "S" : "A", "--no-baseline"],
  heat: async (folder, quick) => ["--steps", quick ? "20" : "1000", "--out", join(folder, "heat.png")],
  "edit-distance": async (_, quick) => ["--files", await letters("a", quick), await letters("b", quick)],
  "pagerank-join": async (_, quick) => [await edges(quick), "--iterations", quick ? "1" : "5"],
  graph: async (_, quick) => ["pagerank", await edges(quick), "--iterations", quick ? "20" : "1000"],
};

const withoutTimes = (output: string) => output.replace(/[\d.]+ m?s\b/g, "");

export default defineSuite({
  title: "Tracing",
  method: `Examples run on 2 locations with tracing off and on in turn, five times, and the median wall times count:
from the start of the process until it has ended and the trace is written. Their outputs are checked equal.
Single calls are timed in loops of 50,000; an empty span and a one-number allReduce are the worst cases for tracing.`,

  async prepare({ quick }) {
    await Promise.all([edges(quick), letters("a", quick), letters("b", quick)]);
  },

  async run(bench) {
    const folder = mkdtempSync(join(tmpdir(), "paragang-bench-"));
    const trace = join(folder, "run.json");
    const [off, on] = ["", trace].map((path) => ({ PARAGANG_LOCATIONS: "2", PARAGANG_TRACE: path }));
    try {
      for (const [name, argumentsIn] of Object.entries(EXAMPLES)) {
        await bench.case(name, async () => {
          const command = [process.execPath, `examples/${name}.ts`, ...(await argumentsIn(folder, bench.quick))];
          const contenders = { off: () => runText(command, { env: off }), on: () => runText(command, { env: on }) };
          const runs = await takeTurns(bench.quick ? 1 : 5, contenders, (run) => run.seconds);
          checkEqual("output", withoutTimes(runs.on.stdout), withoutTimes(runs.off.stdout));
          bench.row({
            name: `examples/${name}.ts, traced`,
            unit: "s",
            ours: runs.on.seconds,
            peer: { name: "tracing off", value: runs.off.seconds },
            target: { atMost: 1.1 },
            note: `trace of ${Math.ceil(statSync(trace).size / 1024)} KB`,
          });
        });
      }

      await bench.case("single calls", async () => {
        const args = [bench.quick ? 1000 : 50_000];
        const plain = await runBun(`${import.meta.dir}/calls.ts`, { args, env: off });
        const traced = await runBun(`${import.meta.dir}/calls.ts`, { args, env: on });
        for (const call of ["span", "allReduce"]) {
          checkEqual(call, traced[call].result, plain[call].result);
          const peer = { name: "tracing off", value: plain[call].nanoseconds };
          bench.row({ name: `One ${call}, traced`, unit: "ns", ours: traced[call].nanoseconds, peer });
        }
      });
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  },
});
