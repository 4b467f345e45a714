import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { launch } from "paragang";
import { seededRandom } from "../../actors/base/random";
import { eventually, isAlive } from "../support/liveness";
import { runProgram } from "../support/processes";
import { scratch } from "../support/scratch";

const CASES = `${import.meta.dir}/programs/cases.ts`;
const JOB = new URL("./programs/job.ts", import.meta.url);

test("200 jobs with a location killed at a random moment all end, and leave nothing", async () => {
  using folder = scratch();
  const random = seededRandom(1);
  const env = { ...process.env, PARAGANG_LOCATIONS: "2", PARAGANG_SHM_DIR: folder.path };
  for (let round = 0; round < 200; round++) {
    const job = Bun.spawn([process.execPath, CASES, "soak"], { env, stderr: "pipe", timeout: 20_000 });
    const children = () =>
      readFileSync(`/proc/${job.pid}/task/${job.pid}/children`, "latin1").split(" ").filter(Boolean).map(Number);
    await eventually(() => children().length === 2);
    const pids = children();
    await Bun.sleep(random() * 300);
    const victim = Math.floor(random() * 2);
    process.kill(pids[victim], "SIGKILL");
    expect(await job.stderr.text()).toContain(`location ${victim} was killed by SIGKILL`);
    expect([await job.exited, pids.filter(isAlive), readdirSync(folder.path)]).toEqual([137, [], []]);
  }
});

test("a pool outlives 200 kills at random moments, and its actors keep answering", async () => {
  const random = seededRandom(2);
  const pids = new Set();
  {
    await using pool = await launch(JOB, { locations: 2, onError() {} });
    const group = await pool.spawnGroup("Echo", { supervision: { limit: 1000, backoff: 0 } });
    const payload = new Float64Array(100_000).fill(7);
    let killing = true;
    const traffic = group.actors.map(async (actor, index) => {
      let answers = 0;
      while (killing) {
        const reply = await actor.ask.relay(group.actors[1 - index], payload).catch((error) => error);
        if (reply instanceof Error) expect(reply._tag).toBe("LocationLostError");
        else expect([++answers > 0, reply.length, reply.at(-1)]).toEqual([true, 100_000, 7]);
      }
      return answers;
    });
    for (let round = 0; round < 200; round++) {
      if (round % 2 === 0) await group.ask.echo(0).catch(() => {});
      await Bun.sleep(random() * 60);
      for (const pid of pool.pids) pids.add(pid);
      const victim = pool.pids[Math.floor(random() * 2)];
      process.kill(victim, "SIGKILL");
      await eventually(() => !pool.pids.includes(victim));
    }
    killing = false;
    expect(Math.min(...(await Promise.all(traffic)))).toBeGreaterThan(0);
    expect(await pool.run("total", 10)).toBe(20);
  }
  expect([...pids].filter(isAlive)).toEqual([]);
});

test("100 starts and stops, some during start-up, print nothing", async () => {
  for (let round = 0; round < 100; round++) {
    const args = round % 2 === 0 ? ["aborted", "sleep", String(2 * round + 1)] : ["parting"];
    expect(await runProgram(CASES, { args })).toMatchObject({ code: 0, stderr: "" });
  }
});

test("every report reaches a busy supervisor, 100 times", async () => {
  for (let round = 0; round < 50; round++) {
    const [result, error] = await Promise.all([["busy"], ["busy", "error"]].map((args) => runProgram(CASES, { args })));
    expect([result.stdout, error.stdout]).toEqual(["2\n", '"SyntaxError"\n']);
  }
});

test("100 million messages keep memory flat", async () => {
  const { stdout, stderr } = await runProgram(CASES, { args: ["soak"], timeout: 600_000 });
  expect(stderr).toBe("");
  for (const { taken, sizes } of JSON.parse(stdout)) {
    expect(taken).toBe(5000 * 9900);
    expect(sizes[1]).toBeLessThan(sizes[0] + 20);
  }
});

test("2.5 GiB survive a send, a broadcast and a gather", async () => {
  expect(await runProgram(CASES, { args: ["huge"], timeout: 600_000 })).toMatchObject({ stdout: "[true,true,true]\n" });
});
