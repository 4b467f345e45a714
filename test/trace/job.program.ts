import { spmd } from "paragang";
import { probeOf } from "../../actors/gang/internals";

const [mode, label = "crunch"] = Bun.argv.slice(2);

/** Keeps the thread from the runtime, as a computation would. */
function compute(milliseconds: number) {
  for (const end = performance.now() + milliseconds; performance.now() < end; ) Bun.sleepSync(1);
}

await spmd(async (gang) => {
  const last = gang.rank === gang.size - 1;
  await gang.barrier();
  if (gang.rank === 0) await gang.send(1, new Uint8Array(1_000_000));
  if (gang.rank === 1) await gang.recv(0);
  // The last location begins its span once the others are in theirs, with nothing left to do but wait.
  for (let other = 0; last && other < gang.rank; other++) await gang.recv(other, { tag: 1 });
  await gang.span(label, async () => {
    compute(last ? 300 : 10);
    if (!last) await gang.send(gang.size - 1, "waiting", { tag: 1 });
    if (last && mode === "throw") throw new RangeError("<b>too far</b>");
    if (last && mode === "kill") process.kill(process.pid, "SIGKILL");
    if (last && mode === "hang") await gang.recv(0);
    if (last && mode.startsWith("SIG")) {
      process.kill(process.ppid, mode);
      compute(120_000);
    }
    await gang.barrier();
  });
  if (mode === "quit") process.exit(0);
  for (let i = 0; mode === "many" && i < 100_000; i++) gang.span(i % 2 ? "tiny" : `name ${i}`, () => i);
  if (mode === "overlap")
    await Promise.all([0, 5, 10].map((delay) => Bun.sleep(delay).then(() => gang.span("nap", () => Bun.sleep(40)))));
  for (let step = 0; mode === "progress" && step < 16; step++) {
    probeOf(gang).progress(label, step, 16);
    compute(50);
    if (step === 13) gang.print("a line");
    await gang.barrier();
  }
  probeOf(gang).progressDone();
});
