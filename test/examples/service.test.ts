import { expect, test } from "bun:test";
import { eventually, isAlive } from "../support/liveness";
import { projectRoot } from "../support/needs";

test.each(["service.ts", "service-effect.ts"])("%s keeps serving while a location is killed", async (script) => {
  await using server = Bun.spawn([process.execPath, `${projectRoot}/examples/${script}`, "--port", "0"], {
    env: { ...process.env, PARAGANG_LOCATIONS: "2" },
    stderr: "pipe",
  });
  const [url] = Buffer.from((await server.stdout.getReader().read()).value)
    .toString()
    .match(/http:\/\/127\.0\.0\.1:\d+\//);
  const get = async (path) => (await fetch(url + path)).json();

  const before = await get("pids");
  const answers = Array.from({ length: 12 }, () => get("primes?below=1000000"));
  await answers[0];
  process.kill(before[1], "SIGKILL");
  expect(await Promise.all(answers)).toEqual(new Array(12).fill(78_498));
  expect([await get("primes?below=100"), await get("primes?below=100")]).toEqual([25, 25]);
  expect((await fetch(`${url}primes?below=lots`)).status).toBe(400);

  // The other location may have answered everything before the death was noticed.
  await eventually(async () => ![before[1], null, undefined].includes((await get("pids"))[1]));
  const after = await get("pids");
  expect([after[0] === before[0], after[1] === before[1]]).toEqual([true, false]);
  server.kill("SIGINT");
  expect([await server.exited, after.filter(isAlive)]).toEqual([0, []]);
  expect(await server.stderr.text()).toContain("location 1 was killed by SIGKILL");
});
