// Runs the GAP suite at its best: each job in every way that may suit it, and then in the fastest.
import { join } from "node:path";
import { median, runText } from "../harness";
import { ITERATIONS } from "./figures";

const ORDERS = ["as-stored", "by-id"];

async function run(program, ...args) {
  const env = { OMP_NUM_THREADS: "2" };
  const { stdout } = await runText([join(process.env.PARAGANG_BENCH_GAP, program)], { args, env });
  const trials = [...stdout.matchAll(/Trial Time:\s*(\S+)/g)].map((match) => Number(match[1]));
  const number = (pattern) => Number(pattern.exec(stdout)[1]);
  return { first: trials[0], seconds: median(trials.slice(1)), number };
}

const fastest = (runs, figure = "seconds") => runs.reduce((best, run) => (run[figure] < best[figure] ? run : best));

/** The best of some runs, with the best of their first trials. */
const bestOf = (runs) => ({ ...fastest(runs), first: fastest(runs, "first").first });

/** Each job gives its times, a `figure` that we can check, and the `way` in which it was fastest. */
export async function openGap(folder) {
  const ids = {};
  for (const order of ORDERS) ids[order] = new Int32Array(await Bun.file(join(folder, `${order}.ids`)).arrayBuffer());
  const orders = Bun.deepEquals(ids["as-stored"], ids["by-id"]) ? ["by-id"] : ORDERS;
  const runIn = (order, form, program, ...args) => run(program, "-f", join(folder, `${order}.${form}`), "-a", ...args);
  const overOrders = async (job) => {
    const runs = [];
    for (const order of orders) runs.push(await job(order));
    return bestOf(runs);
  };
  const plain = (order, { first, seconds, number }, pattern, way = order) => ({
    first,
    seconds,
    figure: number(pattern),
    way,
  });

  const ranks = (...args) =>
    overOrders(async (order) => {
      const runs = [];
      for (const program of ["pr", "pr_spmv"]) {
        const found = await runIn(order, "sg", program, "-n", 3, ...args);
        runs.push(plain(order, found, /^(\d+):\S+$/m, `${program}, ${order}`));
      }
      const best = bestOf(runs);
      return { ...best, figure: ids[order][best.figure] };
    });

  const pathsWith = async (order, source, delta) => {
    const found = await runIn(order, "wsg", "sssp", "-n", 3, "-r", ids[order].indexOf(source), "-d", delta);
    return { ...plain(order, found, /reaches (\d+) nodes/, `delta ${delta}, ${order}`), order, delta };
  };
  /** Doubles the band's width until two widths running bring no gain, and tries the best in the other order too. */
  async function tunePaths(source, leastDelta) {
    const runs = [];
    for (let delta = leastDelta; runs.length === 0 || delta <= 4 * fastest(runs).delta; delta *= 2) {
      runs.push(await pathsWith(orders[0], source, delta));
    }
    for (const order of orders.slice(1)) runs.push(await pathsWith(order, source, fastest(runs).delta));
    return bestOf(runs);
  }
  let tuned = null;

  return {
    bfs: (source) =>
      overOrders(async (order) => {
        const found = await runIn(order, "sg", "bfs", "-n", 6, "-r", ids[order].indexOf(source));
        return plain(order, found, /Tree has (\d+) nodes/);
      }),
    async paths(source, leastDelta) {
      if (tuned !== null) return pathsWith(tuned.order, source, tuned.delta);
      tuned = await tunePaths(source, leastDelta);
      return tuned;
    },
    components: () =>
      overOrders(async (order) => plain(order, await runIn(order, "sg", "cc", "-n", 6), /There are (\d+) components/)),
    ranks: () => ranks("-i", ITERATIONS, "-t", 0),
    roughRanks: () => ranks("-i", 1000, "-t", 1e-4),
    async read() {
      const { number } = await run("bfs", "-f", join(folder, "edges.el"), "-s", "-n", 2);
      const seconds = number(/Read Time:\s*(\S+)/) + number(/Build Time:\s*(\S+)/);
      return { seconds, edges: number(/(\d+) undirected edges/) };
    },
  };
}
