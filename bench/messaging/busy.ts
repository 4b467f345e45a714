import { type Bench, checkEqual, npmPeer, runBun, runJson } from "../harness";
import { PATTERNS_PROGRAM } from "./compare";

/** For each number of busy processes, the operations in one timed repeat: enough to span many time slices. */
const COUNTS = { 0: 50_000, 2: 4000, 8: 2000 };

/** Processes that compute until the scope ends, or this process does. */
function busyProcesses(count: number) {
  const processes = new DisposableStack();
  for (let started = 0; started < count; started++) {
    const loop = Bun.spawn(["sh", "-c", `while kill -0 ${process.pid}; do :; done`], { stderr: "ignore" });
    processes.defer(() => loop.kill());
  }
  return processes;
}

async function perCall(calls: number, command: string[]) {
  const { seconds, check } = await runJson([process.execPath, ...command, String(calls)]);
  checkEqual("the last reply", check, calls + 0.5);
  return (seconds / calls) * 1e6;
}

export async function measureBusyMachine(bench: Bench) {
  for (const [busy, fullCount] of Object.entries(COUNTS)) {
    using _ = busyProcesses(Number(busy));
    const count = bench.quick ? fullCount / 10 : fullCount;
    const beside = `beside ${busy} busy processes`;
    const { seconds, check } = await runBun(PATTERNS_PROGRAM, { args: ["all-reduce", count] });
    checkEqual("the sum of the reductions", check, count * (count + 1));
    bench.row({ name: `allReduce ${beside}`, unit: "µs", ours: (seconds / count) * 1e6, target: { atMost: 150 } });

    const ours = await perCall(count, [`${import.meta.dir}/../actors/host.ts`, "calls"]);
    const row = { name: `Call to an actor ${beside}`, unit: "µs", ours };
    if (bench.has(npmPeer("piscina"))) {
      const value = await perCall(Math.min(count, 2000), [`${import.meta.dir}/../peers/piscina-call.mjs`]);
      bench.row({ ...row, peer: { name: "Piscina on Bun", value }, target: { atMost: 1 } });
    } else bench.row(row);
  }
}
