import { type Bench, checkEqual, compileC, type Mpi, type Target, takeTurns } from "../harness";

export const PATTERNS_PROGRAM = `${import.meta.dir}/patterns.ts`;
export const buildPeer = (mpi: Mpi) => compileC(`${import.meta.dir}/peer.c`, { mpi });

/** Runs patterns.ts or a peer with `count` operations in each repeat, and gives what it prints. */
type Run = (count: number) => Promise<{ seconds: number; first: number; check: number }>;

const UNITS = {
  µs: (seconds: number) => seconds * 1e6,
  "M/s": (seconds: number) => 1e-6 / seconds,
  "GB/s": (seconds: number) => 2 ** 22 / seconds / 1e9,
};

interface Rival {
  name: string;
  /** Its forms, of which the fastest counts. */
  runs: Run[];
  target?: Target;
  note?: string;
}

export interface Comparison {
  name: string;
  unit: keyof typeof UNITS;
  /** Operations in one timed repeat of a full run, the same on both sides. */
  count: number;
  ours: Run;
  /** Those that are installed. */
  peers: Rival[];
}

/** The C peers of a pattern. `inC` gives the run of one of peer.c's patterns. */
export function rivalsInC(name: string, pattern: string, target: Target, inC: (pattern: string) => Run): Rival[] {
  if (pattern === "bandwidth-fresh") return [{ name, runs: [inC("bandwidth")], target, note: "C reuses one buffer" }];
  if (pattern !== "one-way") return [{ name, runs: [inC(pattern)], target }];
  return [
    { name, runs: ["one-way", "one-way-windows"].map(inC), target, note: "Ours are aggregated; C sends each alone" },
    { name: `${name}, packed`, runs: [inC("one-way-packed")], note: "C packs 2,048 into a message, by hand" },
  ];
}

/** Runs all sides in turn, checks that they computed the same, and reports a row for each peer. */
export async function compare(bench: Bench, { name, unit, count: fullCount, ours, peers }: Comparison): Promise<void> {
  const count = bench.quick ? Math.ceil(fullCount / 50) : fullCount;
  const all = [ours, ...peers.flatMap((peer) => peer.runs)];
  const contenders = Object.fromEntries(all.map((run, index) => [index, () => run(count)]));
  const outcomes = await takeTurns(bench.quick ? 1 : 3, contenders, (run) => run.seconds);
  const figure = (seconds: number) => UNITS[unit](seconds / count);
  const row = { name, unit, ours: figure(outcomes[0].seconds), first: figure(outcomes[0].first) };
  if (peers.length === 0) bench.row(row);
  for (const { name: peer, runs, target, note } of peers) {
    const theirs = runs.map((run) => outcomes[all.indexOf(run)]).sort((a, b) => a.seconds - b.seconds);
    for (const run of theirs) checkEqual(name, outcomes[0].check, run.check);
    const [{ seconds, first }] = theirs;
    bench.row({ ...row, peer: { name: peer, value: figure(seconds), first: figure(first) }, target, note });
  }
}
