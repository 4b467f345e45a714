import { type Bench, checkEqual, npmPeer, runBun, runJson, takeTurns } from "../harness";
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
  for (const [busy, fullCount] of bench.quick ? [[2, COUNTS[2]]] : Object.entries(COUNTS)) {
    using _ = busyProcesses(Number(busy));
    const count = bench.quick ? fullCount / 50 : fullCount;
    const beside = `beside ${busy} busy processes`;
    const { seconds, check } = await runBun(PATTERNS_PROGRAM, { args: ["all-reduce", count] });
    checkEqual("the sum of the reductions", check, count * (count + 1));
    bench.row({ name: `allReduce ${beside}`, unit: "µs", ours: (seconds / count) * 1e6, target: { atMost: 150 } });

    const contenders = { ours: () => perCall(count, [`${import.meta.dir}/../actors/host.ts`, "calls"]) };
    if (bench.has(npmPeer("piscina"))) {
      contenders.piscina = () => perCall(Math.min(count, 2000), [`${import.meta.dir}/../peers/piscina-call.mjs`]);
    }
    const { ours, piscina } = await takeTurns(bench.quick ? 1 : 3, contenders, (figure) => figure);
    const against = piscina && { peer: { name: "Piscina on Bun", value: piscina }, target: { atMost: 1 } };
    bench.row({ name: `Call to an actor ${beside}`, unit: "µs", ours, ...against });
  }
}
