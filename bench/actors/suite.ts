import { type Bench, checkEqual, defineSuite, figure, NODE, npmPeer, runBun, runJson, takeTurns } from "../harness";
import { PATTERNS_PROGRAM } from "../messaging/compare";

const here = (file: string) => `${import.meta.dir}/${file}`;

async function measureCalls(bench: Bench) {
  const perCall = (fullCount: number, run) => async () => {
    const count = bench.quick ? fullCount / 20 : fullCount;
    const { seconds, first, check } = await run(count);
    checkEqual("the last reply", check, count + 0.5);
    return { value: (seconds / count) * 1e6, first: (first / count) * 1e6 };
  };
  const piscina = (runtime: string) =>
    perCall(2000, (count) => runJson([runtime, here("../peers/piscina-call.mjs"), String(count)]));
  const contenders = { ours: perCall(50_000, (count) => runBun(here("host.ts"), { args: ["calls", count] })) };
  if (bench.has(npmPeer("piscina"))) {
    contenders["Piscina on Bun"] = piscina(process.execPath);
    if (bench.has(NODE)) contenders["Piscina on Node"] = piscina("node");
  }
  const { ours, ...peers } = await takeTurns(bench.quick ? 1 : 3, contenders, ({ value }) => value);
  const row = { name: "Call from the host to an actor", unit: "µs", ours: ours.value, first: ours.first };
  if (Object.keys(peers).length === 0) bench.row(row);
  for (const [name, figures] of Object.entries(peers))
    bench.row({ ...row, peer: { name, ...figures }, target: { atMost: 1 / 10 } });
}

async function measureCrowd(bench: Bench) {
  const count = bench.quick ? 5000 : 100_000;
  const { bytesEach, check } = await runBun(here("host.ts"), { args: ["crowd", count] });
  checkEqual("the actors that answered", check, count);
  bench.row({
    name: `Memory for each of ${figure(count)} actors`,
    unit: "bytes",
    ours: bytesEach,
    target: { atMost: 1024 },
  });
}

async function measureDiagnosis(bench: Bench) {
  const counts = { "round-trip": 50_000, "all-reduce": 50_000, call: 50_000, "one-way": 1_000_000 };
  for (const [pattern, fullCount] of Object.entries(counts)) {
    const count = bench.quick ? fullCount / 50 : fullCount;
    const runs = { on: [], off: [] };
    for (let round = 0; round < (bench.quick ? 1 : 9); round++) {
      for (const [side, PARAGANG_DIAGNOSE] of Object.entries({ on: "1", off: "0" })) {
        runs[side].push(await runBun(PATTERNS_PROGRAM, { args: [pattern, count], env: { PARAGANG_DIAGNOSE } }));
      }
    }
    const [on, off] = [runs.on, runs.off].map((all) => all.toSorted((a, b) => a.seconds - b.seconds)[0]);
    checkEqual(pattern, on.check, off.check);
    const peer = { name: "diagnosis off", value: (off.seconds / count) * 1e6 };
    const ours = (on.seconds / count) * 1e6;
    bench.row({ name: `Diagnosis on: ${pattern}`, unit: "µs", ours, peer, target: { atMost: 1.05 } });
  }
}

async function measureEndings(bench: Bench) {
  for (const [fault, name, error, atMost] of [
    ["throw", "an uncaught error", "RangeError", 2],
    ["kill", "a killed location", "LocationLostError", 2],
    ["deadlock", "a deadlock", "DeadlockError", 5],
  ] as const) {
    const { seconds, check } = await runBun(here("trouble.ts"), { args: [fault] });
    checkEqual(name, check, error);
    bench.row({ name: `From ${name} to the end of the job`, unit: "s", ours: seconds, target: { atMost } });
  }
}

export default defineSuite({
  title: "Actors and diagnosis",
  method: `
A pool of two locations; Piscina has one worker. A call's time is the median of 5 repeats after a first one, from the median of 3 runs taken in turn.
Memory is the growth of the live heaps of the host and both locations, after each actor is spawned with a restart policy
and called once through a reference that the host keeps.
The diagnosis rows run the messaging patterns with and without \`PARAGANG_DIAGNOSE=0\`, in turn, 9 times, and compare the
fastest runs: the medians of two identical sides differ by more than the 5% in question.`,

  async run(bench) {
    await bench.case("calls", () => measureCalls(bench));
    await bench.case("crowd", () => measureCrowd(bench));
    await bench.case("diagnosis", () => measureDiagnosis(bench));
    await bench.case("endings", () => measureEndings(bench));
  },
});
