import { join } from "node:path";
import { type Bench, checkEqual, defineSuite, pathPeer, runBun, runText, takeTurns } from "../harness";

const NPB = pathPeer(
  "NPB-CPP",
  "PARAGANG_BENCH_NPB",
  "build GMAP/NPB-CPP's NPB-OMP into a folder of binaries named like cg.A",
);

/** Files of examples/nas, each of which exports a function of its name. */
const KERNELS = ["cg", "mg", "ft", "is"];

async function runPeer(name: string, problem: string) {
  const { stdout } = await runText([join(process.env.PARAGANG_BENCH_NPB!, `${name}.${problem}`)], {
    env: { OMP_NUM_THREADS: "2" },
  });
  return {
    seconds: Number(/Time in seconds =\s*(\S+)/.exec(stdout)![1]),
    verified: /Verification\s*=\s*SUCCESSFUL/.test(stdout),
  };
}

async function compare(bench: Bench, name: string) {
  const problem = bench.quick ? "S" : "A";
  async function runOurs(...problems: string[]) {
    const outcomes = await runBun(`${import.meta.dir}/kernel.ts`, { args: [name, ...problems] });
    return { seconds: outcomes.at(-1).seconds, verified: outcomes.every(({ verified }) => verified) };
  }
  const contenders = {
    ours: () => runOurs("S", problem),
    first: () => runOurs(problem),
    ...(bench.has(NPB) && { peer: () => runPeer(name, problem) }),
  };
  const { ours, first, peer } = await takeTurns(bench.quick ? 1 : 3, contenders, (run) => run.seconds);
  checkEqual(`the verification of ${name}`, [ours.verified && first.verified, peer?.verified ?? true], [true, true]);
  // The peer prints hundredths of a second, which a small class does not reach.
  const comparison = peer?.seconds > 0 && {
    peer: { name: "NPB-CPP, 2 threads", value: peer.seconds },
    target: { atMost: 1.3 },
  };
  bench.row({
    name: `${name.toUpperCase()}, class ${problem}`,
    unit: "s",
    ours: ours.seconds,
    first: first.seconds,
    ...comparison,
  });
}

export default defineSuite({
  title: "NAS kernels",
  method: `The programs of examples/nas on 2 locations, beside GMAP/NPB-CPP with OpenMP on 2 threads. Each side times the section
that NAS prescribes, and verifies against the published values. A figure is the median of 3 processes that take turns. Ours run class S first,
which warms the compiler. The first call is a process with no warm-up but the untimed step that NAS prescribes; its compiled C comes from the disk cache.
Our IS adds up the locations' counts of each value, where NPB-CPP first moves the keys into buckets.
CG loses a third of its time to the engine, which compiles the message path and returns memory on the same two cores.
NPB-CPP prints hundredths of a second. Set \`PARAGANG_BENCH_NPB\` to the folder of its binaries.`,
  async run(bench) {
    for (const name of KERNELS) await bench.case(name, () => compare(bench, name));
  },
});
