import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { type Bench, cacheFolder, checkEqual, defineSuite, runBun, type Target, takeTurns } from "../harness";

async function measure(bench: Bench, name: string, accounts: number, callers: number, target?: Target) {
  const callsEach = (bench.quick ? 500 : callers > 1 ? 10_000 : 2000) / callers;
  const side = (which: string) => async () => {
    // Not the temporary folder, which may be in memory.
    mkdirSync(cacheFolder, { recursive: true });
    const folder = mkdtempSync(`${cacheFolder}/durable-`);
    try {
      return await runBun(`${import.meta.dir}/host.ts`, { args: [which, folder, accounts, callers, callsEach] });
    } finally {
      rmSync(folder, { recursive: true });
    }
  };
  const sides = { ours: side("actors"), single: side("sqlite"), ...(callers > 1 && { grouped: side("grouped") }) };
  const { ours, single, grouped } = await takeTurns(bench.quick ? 1 : 3, sides, ({ rate }) => rate);
  const report = (peer: string, run, rest) => {
    checkEqual("the balances read back", ours.check, run.check);
    bench.row({ name, unit: "calls/s", ours: ours.rate, peer: { name: peer, value: run.rate }, ...rest });
  };
  report("bun:sqlite", single, { target, note: grouped && "Our commits are grouped; the peer's are not" });
  if (grouped) report("bun:sqlite, commits grouped by hand", grouped, {});
}

export default defineSuite({
  title: "Durable actors",
  method: `
Each caller awaits one deposit after another, to actors in a pool of two locations. The peer changes the same objects in the
caller's own process, and commits each new state with one prepared statement: WAL, an exclusive lock and \`synchronous = FULL\`, so
that both sides answer only after a flush to the same disk. The median of 3 runs taken in turn counts, and the balances that each side
then reads back from its files are checked equal. The slower the disk's flush, the more grouping gains.`,

  async run(bench) {
    await bench.case("many actors", () => measure(bench, "100 callers, an actor each", 100, 100, { atMost: 1 }));
    await bench.case("one actor", () => measure(bench, "100 callers, one actor", 1, 100, { atMost: 1 }));
    await bench.case("one caller", () => measure(bench, "One caller", 1, 1));
  },
});
