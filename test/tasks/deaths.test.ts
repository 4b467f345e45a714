import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { launch } from "paragang";
import { eventually, isAlive } from "../support/liveness";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

const WORK = new URL("./programs/work.ts", import.meta.url);
const range = (length) => Array.from({ length }, (_, index) => index);
const caught = (promise) =>
  promise.then(
    () => ({}),
    (error) => error,
  );

test("a death or a timeout in the middle of a batch fails or retries that task alone", async () => {
  using folder = scratch();
  const reports = [];
  await using pool = await launch(WORK, { locations: 2, onError: (error) => reports.push(error) });
  const log = folder.file("log", "");
  const faults = { 1500: { how: "kill", log }, 2500: { how: "block", log } };
  const items = range(3000).map((id) => ({ id, ...faults[id] }));
  const outcomes = await pool.map("act", items, { settled: true, timeout: 2000 });
  expect(outcomes.map(({ value }) => value)).toEqual(range(3000).with(1500, undefined).with(2500, undefined));
  expect([outcomes[1500].reason, outcomes[2500].reason]).toMatchObject([
    { _tag: "LocationLostError", index: 1500, message: expect.stringMatching(/^task 1500 of act failed: .*SIGKILL/) },
    { _tag: "TimeoutError", index: 2500, message: "task 2500 of act did not finish within 2000 ms" },
  ]);
  expect(readFileSync(log, "utf8").split("\n").sort()).toEqual(["", "1500", "2500"]);

  const calls = folder.file("calls", "");
  const retrying = pool.with({ retries: 1 });
  const call = (id) => retrying.call("act", { id, log: calls, how: id === 150 ? "exit" : "", times: 1 });
  expect(await Promise.all(range(200).map(call))).toEqual(range(200));
  expect(readFileSync(calls, "utf8").trim().split("\n")).toHaveLength(201);
  expect([pool.state, reports]).toEqual(["ready", []]);
});

test("an aborted task that spins is killed after the grace, and the actors beside it are told why", async () => {
  using folder = scratch();
  const pool = await launch(WORK, { locations: 1, grace: 20 });
  const keeper = await pool.spawn("Keeper", { supervision: "stop" });
  const [[pid], exit, log, aborter] = [pool.pids, keeper.watch(), folder.file("log"), new AbortController()];
  const spinning = caught(pool.with({ signal: aborter.signal }).call("act", { how: "spin", log }));
  await eventually(() => Bun.file(log).exists());
  aborter.abort("stop");
  expect([await spinning, await pool.call("square", 3), isAlive(pid)]).toEqual(["stop", 9, false]);
  expect((await exit).error.message).toBe("location 0 was ended, since the call of act was given up, and did not stop");

  const unfinished = [pool.call("act", { how: "hang" }), pool.map("square", [1])].map(caught);
  await pool.dispose();
  const errors = await Promise.all([...unfinished, caught(pool.call("square", 1))]);
  expect(errors.map(({ _tag }) => _tag)).toEqual(["DisposedError", "DisposedError", "DisposedError"]);
});

test("a module that crashes as a replacement loads it is tried again, after longer and longer waits", async () => {
  using folder = scratch();
  const log = folder.file("loads", "");
  const module = `import { appendFileSync, readFileSync } from "node:fs";
    appendFileSync(${JSON.stringify(log)}, Date.now() + " ");
    const loads = readFileSync(${JSON.stringify(log)}, "utf8").trim().split(" ").length;
    if (loads > 1 && loads < 5) throw new Error("no database");
    export const count = () => loads;`;
  const reports = [];
  await using pool = await launch(folder.file("flaky.ts", module), { locations: 1, onError: (e) => reports.push(e) });
  process.kill(pool.pids[0], "SIGKILL");
  await eventually(() => reports.length > 0);
  expect(await pool.call("count")).toBe(5);
  const times = readFileSync(log, "utf8").trim().split(" ").map(Number);
  for (const [at, wait] of [50, 100, 200].entries()) expect(times[at + 2] - times[at + 1]).toBeGreaterThan(wait);
  expect(reports.map(({ cause }) => cause?.message)).toEqual([undefined, "no database", "no database", "no database"]);
});

test("a task that can never finish, and a receive that an earlier run left, are explained", async () => {
  const { stdout, stderr, code } = await runProgram("test/tasks/programs/stuck.ts");
  expect(stderr).toContain("the run of leaveReceive ended at location 1 with a receive from rank 0 with tag 4 still");
  expect(stdout).toMatch(/deadlock.*Earlier, the run of leaveReceive ended at location 1 with a receive/s);
  expect(stdout).toMatch(/The host waits for the call of act at location \d/);
  expect(code).toBe(0);
});
