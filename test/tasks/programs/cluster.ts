// Usage: cluster.ts SCENARIO, with or without an MPI launcher.
import { launch, once } from "paragang";

const token = await once(() => crypto.randomUUID());
const pool = await launch(new URL("./cluster-work.ts", import.meta.url), { cluster: true, grace: 5000 });
const caught = (promise) => promise.catch((error) => error);
const range = (length) => Array.from({ length }, (_, index) => index);

async function everything() {
  const last = pool.size - 1;
  const squares = await pool.map("square", range(20_000));
  const long = new Float64Array(300_000).fill(1.5);
  const echoes = await pool.map("echo", new Array(pool.size).fill(long));
  // A quick location takes over the call that a slow one has not begun, so one round may not reach them all.
  const used = new Set();
  for (let round = 0; round < 10_000 && used.size < pool.size; round++)
    for (const pid of await Promise.all(range(pool.size).map(() => pool.call("pid")))) used.add(pid);
  const group = await pool.spawnGroup("Member");
  await pool.spawn("Member", { name: "far", location: last });
  const near = await pool.spawn("Member", { location: 0, supervision: "restart" });
  near.tell.fail();
  const report = {
    size: pool.size,
    squares: squares.every((square, x) => square === x * x),
    echoes: echoes.every((echo) => Bun.deepEquals(echo, long)),
    everyProcessWorks: Bun.deepEquals(used, new Set(pool.pids)),
    hosts: await group.ask.hosts(),
    relayed: await near.ask.askByName("far", long),
    ring: await pool.run("passAround", long),
    timeouts: (await pool.map("act", [{ how: "spin" }, { id: 1 }], { timeout: 1500, settled: true })).map(
      ({ reason, value }) => reason?._tag ?? value,
    ),
    failedRun: (await caught(pool.run("throwAt", last))).message,
    afterRestart: await pool.restart().then(() => pool.run("total", 1)),
    sameToken: (await group.ask.token()).every((each) => each === token),
  };
  await pool.dispose();
  console.log(JSON.stringify(report));
}

const scenarios = {
  everything,
  forgotten: async () => console.log(await pool.call("square", 7)),
  deadlock: async () => console.log((await caught(pool.run("waitForAll"))).message),
  crash: async () => (await pool.spawn("Member", { location: Number(Bun.argv[3]) })).ask.crash(),
};
await scenarios[Bun.argv[2]]();
