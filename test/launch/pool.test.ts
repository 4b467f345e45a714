import { expect, spyOn, test } from "bun:test";
import { launch } from "paragang";
import { eventually, isAlive } from "../support/liveness";
import { projectRoot } from "../support/needs";
import { runCommand, runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

const JOB = new URL("./programs/job.ts", import.meta.url);
const caught = (promise) =>
  promise.then(
    () => ({}),
    (error) => error,
  );

test("several pools run warm, in turn, and keep what a run leaves", async () => {
  const [first, second] = await Promise.all([launch(JOB, { locations: 3 }), launch(JOB, { locations: 1 })]);
  const pids = [...first.pids, ...second.pids];
  {
    await using pool = first;
    await using single = second;
    expect(await Promise.all([pool.run("total", 1), single.run("total", 1), pool.run("total", 2)])).toEqual([3, 1, 6]);
    const handle = await pool.run("keep", 10);
    expect([await pool.run("readKept"), await handle.at(1).read()]).toEqual([12, 11]);
    expect(await pool.run("useActors")).toEqual([2, 1, 0]);
    expect((await caught(pool.run("totl"))).message).toMatch(/exports no function "totl"; it has .*total/);
    expect((await caught(pool.run("total", () => {}))).path).toBe("total's arguments[0]");
    expect([pool.state, pool.pids]).toEqual(["ready", pids.slice(0, 3)]);
  }
  expect(pids.filter(isAlive)).toEqual([]);
  expect([first.state, (await caught(first.run("total", 1)))._tag]).toEqual(["disposed", "DisposedError"]);
});

test.concurrent.each([
  ["throw", { name: "RangeError", message: "bad luck", location: 1 }],
  ["timer", { name: "SyntaxError", location: 1 }],
  ["kill", { _tag: "LocationLostError", message: expect.stringContaining("SIGKILL") }],
  ["exit", { _tag: "LocationLostError", message: expect.stringContaining("exited with code 4") }],
  ["mismatch", { _tag: "CollectiveMismatchError" }],
  ["deadlock", { _tag: "DeadlockError", message: expect.stringContaining("location 1: waiting for recv") }],
])("after a run fails by %s, the pool says so and can be restarted", async (how, expected) => {
  const reports = [];
  await using pool = await launch(JOB, { locations: 2, onError: (error) => reports.push(error) });
  const [error, queued] = await Promise.all([caught(pool.run("misbehave", how)), caught(pool.run("total", 1))]);
  expect(error).toMatchObject(expected);
  expect([pool.state, pool.failure, queued._tag, queued.cause]).toEqual(["failed", error, "PoolFailedError", error]);
  await pool.restart();
  expect([pool.state, await pool.run("total", 4), reports]).toEqual(["ready", 8, []]);
});

test("a timeout or an abort gives a run up, and a spinning location is killed", async () => {
  await using pool = await launch(JOB, { locations: 2, grace: 100 });
  await pool.run("total", 0);
  const [, spinner] = pool.pids;
  const spinning = caught(pool.with({ timeout: 1000 }).run("misbehave", "spin"));
  expect((await caught(pool.with({ timeout: 10 }).run("total", 1)))._tag).toBe("TimeoutError");
  expect(pool.state).toBe("ready");
  expect((await spinning).message).toBe("the run of misbehave did not finish within 1000 ms");
  await eventually(() => !isAlive(spinner));
  await pool.restart();
  expect((await caught(pool.with({ signal: AbortSignal.timeout(50) }).run("misbehave", "sleep"))).name).toBe(
    "TimeoutError",
  );
  expect(await caught(pool.with({ signal: AbortSignal.abort("early") }).run("total", 1))).toBe("early");
});

test("a location that dies between runs is replaced, and reported once", async () => {
  const reports = [];
  await using pool = await launch(JOB, { locations: 2, onError: (error) => reports.push(error.message) });
  const handle = await pool.run("keep", 1);
  process.kill(pool.pids[1], "SIGKILL");
  await eventually(() => reports.length > 0);
  expect([pool.state, await pool.run("total", 4), reports]).toEqual(["ready", 8, ["location 1 was killed by SIGKILL"]]);
  expect((await caught(handle.at(0).read()))._tag).toBe("LocationLostError");
});

test("a launch that cannot succeed says why", async () => {
  using folder = scratch();
  const failure = async (...args) => (await caught(launch(...args))).message;
  expect(await failure("./job.ts")).toContain("launch takes a file URL or an absolute path");
  expect(await failure(folder.file("absent.ts"))).toContain("there is no module at");
  expect(await failure(JOB, { location: 2 })).toContain('unknown option "location"');
  expect(await failure(folder.file("throws.ts", 'throw new Error("at load")'))).toBe("at load");
  expect(await failure(folder.file("broken.ts", "export function {"))).toMatch(/broken.ts:1:\d+: Expected/);
  const slow = folder.file("slow.ts", "await Bun.sleep(30_000)");
  expect(await failure(slow, { timeout: 50 })).toBe("launch did not finish within 50 ms");
  expect(await caught(launch(slow, { signal: AbortSignal.timeout(20) }))).toMatchObject({ name: "TimeoutError" });
});

test("an aborted signal disposes the pool, and a run under way is told", async () => {
  const aborter = new AbortController();
  const pool = await launch(JOB, { locations: 2, signal: aborter.signal });
  const { pids } = pool;
  const running = caught(pool.run("misbehave", "sleep"));
  await Bun.sleep(50);
  aborter.abort();
  expect((await running)._tag).toBe("DisposedError");
  await pool.dispose();
  expect(pids.filter(isAlive)).toEqual([]);
});

test("a host that forgets its pool still ends, and takes the pool with it", async () => {
  using folder = scratch();
  const host = `const { launch } = await import(${JSON.stringify(`${projectRoot}/src/index.ts`)});
    const pool = await launch(${JSON.stringify(JOB.href)});
    pool.run("total", 1).then((total) => console.log(JSON.stringify([total, pool.pids])));`;
  const { stdout, stderr, code } = await runProgram(folder.file("host.ts", host));
  const [total, pids] = JSON.parse(stdout);
  expect([total, stderr, code]).toEqual([2, "", 0]);
  await eventually(() => !pids.some(isAlive));
});

test("a host may be code given to bun -e, or the pool's own module under import.meta.main", async () => {
  using folder = scratch();
  const entry = JSON.stringify(Bun.resolveSync("paragang", import.meta.dir));
  const host = (url) => `
    const pool = await (await import(${entry})).launch(${url}, { locations: 1 });
    console.log(await pool.run("size"));`;
  const program = "export const size = (gang) => gang.size;";
  await Bun.write(folder.file("guarded.ts"), `${program} if (import.meta.main) { ${host("import.meta.url")} }`);
  await Bun.write(folder.file("unguarded.ts"), `${program} ${host("import.meta.url")}`);
  const bun = (...args) => runCommand([process.execPath, ...args]);
  expect((await bun(folder.file("guarded.ts"))).stdout).toBe("1\n");
  expect((await bun("-e", host(JSON.stringify(folder.file("guarded.ts"))))).stdout).toBe("1\n");
  expect((await bun(folder.file("unguarded.ts"))).stderr).toContain("tried to launch that module again");
});

test("the launch's timeout also limits a restart", async () => {
  const LIMIT = 123_456;
  using folder = scratch();
  const stuck = JSON.stringify(folder.file("stuck"));
  const text = `if (await Bun.file(${stuck}).exists()) await Bun.sleep(60_000); export const one = () => 1;`;
  await Bun.write(folder.file("job.ts"), text);
  await using pool = await launch(folder.file("job.ts"), { locations: 1, timeout: LIMIT });
  await Bun.write(folder.file("stuck"), "");
  // A limit that every good start keeps is too long to wait for, so its timer is set short for this one.
  const { setTimeout: later } = globalThis;
  using clock = spyOn(globalThis, "setTimeout").mockImplementation((act, ms) => later(act, ms === LIMIT ? 500 : ms));
  const outcomes = await Promise.allSettled([pool.restart(), pool.run("one")]);
  clock.mockRestore();
  expect(outcomes.map(({ reason }) => reason._tag)).toEqual(["TimeoutError", "PoolFailedError"]);
  await Bun.file(folder.file("stuck")).delete();
  expect(await Promise.all([pool.restart(), pool.run("one")])).toEqual([undefined, 1]);
});
