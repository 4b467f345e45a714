import { type Bench, checkEqual, compileC, type Mpi, type Target, takeTurns } from "../harness";

export const PATTERNS_PROGRAM = `${import.meta.dir}/patterns.ts`;
export const buildPeer = (mpi: Mpi) => compileC(`${import.meta.dir}/peer.c`, { mpi });

/** What patterns.ts and its peers print. */
type Run = () => Promise<{ seconds: number; check: number }>;

const UNITS = {
  µs: (seconds: number) => seconds * 1e6,
  "M/s": (seconds: number) => 1e-6 / seconds,
  "GB/s": (seconds: number) => 2 ** 22 / seconds / 1e9,
};

export interface Comparison {
  name: string;
  unit: keyof typeof UNITS;
  /** Operations in one timed repeat, the same on both sides. */
  count: number;
  ours: Run;
  /** Undefined when it is not installed. Of several runs, the fastest counts. */
  peer: { name: string; runs: Run[] } | undefined;
  target?: Target;
}

/** Runs both sides in turn, checks that they computed the same, and reports the row. */
export async function compare(bench: Bench, { name, unit, count, ours, peer, target }: Comparison): Promise<void> {
  const contenders = Object.fromEntries([ours, ...(peer?.runs ?? [])].entries());
  const [mine, ...theirs] = Object.values(await takeTurns(bench.quick ? 1 : 3, contenders, (run) => run.seconds));
  const figure = (seconds: number) => UNITS[unit](seconds / count);
  if (!peer) return bench.row({ name, unit, ours: figure(mine.seconds) });
  for (const run of theirs) checkEqual(name, mine.check, run.check);
  const value = figure(Math.min(...theirs.map((run) => run.seconds)));
  bench.row({ name, unit, ours: figure(mine.seconds), peer: { name: peer.name, value }, target });
}
