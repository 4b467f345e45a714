import { expect, spyOn, test } from "bun:test";
import { simulate } from "paragang/testing";
import { pendingWork, tracksTimers } from "../../actors/launch/pending-work";
import { projectRoot } from "../support/needs";
import { mpiCommand, quickMpi, runCommand, runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";

const PROGRAM = "test/launch/programs/hidden-hang.ts";
const SOON = { PARAGANG_HANG_NOTICE_MS: "300", PARAGANG_LOCATIONS: "2" };
const WAITS =
  /location 0: waiting for recv from rank 1 with tag 3\n[\s\S]*location 1: waiting for barrier\n +kept alive by a setInterval of 50 ms\n/;

async function expectOneNotice(launcher: string[]) {
  using folder = scratch();
  const env = { ...process.env, ...SOON, HANG_ENDS: folder.file("end") };
  await using job = Bun.spawn([...launcher, process.execPath, PROGRAM, "interval"], {
    cwd: projectRoot,
    env,
    stderr: "pipe",
  });
  let stderr = "";
  for await (const chunk of job.stderr) {
    stderr += Buffer.from(chunk);
    if (stderr.includes("PARAGANG_DEBUG")) folder.file("end", "");
  }
  expect(stderr).toMatch(WAITS);
  expect(stderr.match(/no message has moved for 0.3 s/g)).toHaveLength(1);
  expect([await job.stdout.text(), await job.exited]).toEqual(["went on\n", 0]);
}

test.concurrent("a hang that an interval hides is reported once, and the job goes on", () => expectOneNotice([]));

testWithMpi("mpich")("also under MPI", () => expectOneNotice([...quickMpi(), ...mpiCommand("mpich", 2)]));

test.concurrent("a location that waits for its own timer is no hang", async () => {
  expect(await runProgram(PROGRAM, { args: ["sleeper"], env: SOON })).toMatchObject({ code: 0, stderr: "" });
});

test("the simulator reports a hidden hang too", async () => {
  using warn = spyOn(console, "warn").mockImplementation(() => {});
  const program = async (gang) => {
    if (gang.rank === 0) await gang.recv(1, { tag: 3 });
    const send = () => warn.mock.calls.length > 0 && gang.send(0, 0, { tag: 3 }).then(() => clearInterval(interval));
    const interval = gang.rank === 1 && setInterval(send, 50);
    await gang.barrier();
  };
  process.env.PARAGANG_HANG_NOTICE_MS = "100";
  const run = simulate(program, { locations: 2 });
  delete process.env.PARAGANG_HANG_NOTICE_MS;
  await run;
  expect(warn.mock.calls).toEqual([[expect.stringMatching(WAITS)]]);
});

test("this Bun shows its pending timers, and one that did not would be noticed", () => {
  const fails = () => {
    throw new TypeError("not a function");
  };
  expect([pendingWork, () => new Map(), fails].map(tracksTimers)).toEqual([true, false, false]);
});

test("with changed internals, it says so once and takes no timer for a deadlock", async () => {
  const script = `
    require("bun:jsc").getProtectedObjects = () => [];
    const { simulate } = await import("paragang/testing");
    for (const run of [1, 2]) console.log(await simulate(() => Bun.sleep(250).then(() => run), { locations: 1 }));`;
  const { stdout, stderr } = await runCommand([process.execPath, "-e", script]);
  expect(stdout).toBe("[ 1 ]\n[ 2 ]\n");
  expect(stderr.match(/has changed the debugging functions/g)).toHaveLength(1);
});
