import { expect, test } from "bun:test";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { eventually } from "../support/liveness";
import { projectRoot } from "../support/needs";
import { BUNDLED, expectBundleWorks, follow, project } from "./tools";

test.each([["--splitting"], ["--compile --minify"], ["--compile --splitting"]])(
  "pools work after bun build %s",
  (flags) => expectBundleWorks(flags.split(" ")),
);

test("a bundle that lacks the module says how to build it", async () => {
  using app = project(BUNDLED);
  await app.bun("build", "--target=bun", "main.ts", "--outdir", "dist");
  expect((await app.bun("dist/main.js")).stderr).toContain("name the module as an entry point too");
});

const RELOADED = {
  "value.ts": "export const value = 1;",
  "work.ts": 'import { value } from "./value"; export const read = () => value;',
  "pool.ts": `import { launch } from "paragang";
    const pool = await launch(new URL("./work.ts", import.meta.url), { locations: 1 });
    console.log("value", await pool.call("read"), "pid", pool.pids[0]);`,
  "job.ts": `import { spmd } from "paragang";
    import { value } from "./value";
    spmd(async () => { console.log("value", value, "pid", process.pid); await Bun.sleep(60_000); }, { locations: 1 });`,
};

test.each([
  ["--watch", "pool.ts"],
  ["--hot", "pool.ts"],
  ["--watch", "job.ts"],
  ["--hot", "job.ts"],
])("bun %s %s sees a change to the locations' code, and leaves no process behind", async (flag, script) => {
  using app = project(RELOADED);
  using host = follow([process.execPath, flag, "--no-clear-screen", script], app.path);
  const pidAt = async (value) => {
    await eventually(() => host.text.includes(`value ${value} pid`));
    return new RegExp(`value ${value} pid (\\d+)`).exec(host.text)[1];
  };
  const first = await pidAt(1);
  app.file("value.ts", "export const value = 2;");
  expect(await pidAt(2)).not.toBe(first);
  await eventually(() => !existsSync(`/proc/${first}`));
});

const HOST = `import { launch } from "paragang";
  await using pool = await launch(new URL("./work.ts", import.meta.url));
  console.log(await pool.run("work"));`;

test("each location writes a profile of its own", async () => {
  const work = "export function work() { for (const end = Date.now() + 100; Date.now() < end; ); return 1; }";
  using app = project({ "main.ts": HOST, "work.ts": work });
  await app.bun("--cpu-prof", "--cpu-prof-dir=named", "--cpu-prof-name", "my.cpuprofile", "main.ts");
  const names = ["my.cpuprofile", "my.location-0.cpuprofile", "my.location-1.cpuprofile"];
  expect(readdirSync(app.file("named")).sort()).toEqual(names);
  expect(readFileSync(app.file(`named/${names[2]}`), "utf8")).toContain("work.ts");
  await app.bun("--cpu-prof", "--cpu-prof-dir=plain", "main.ts");
  expect(readdirSync(app.file("plain")).filter((name) => /location-[01]/.test(name))).toHaveLength(2);
});

test("a debugger can attach to the location that waits for one, and with --inspect all listen", async () => {
  const work = "export async function work(gang) { const rank = gang.rank; debugger; return gang.allGather(rank); }";
  using app = project({ "main.ts": HOST, "work.ts": work });
  const env = { PARAGANG_LOCATIONS: "2", NO_COLOR: "1" };
  using host = follow([process.execPath, "main.ts"], app.path, { ...env, PARAGANG_INSPECT: "1" });
  const address = () => /^\[1\] +(ws:\/\/127\.0\.0\.1:\S+)/m.exec(host.text)?.[1];
  await eventually(address);
  const socket = new WebSocket(address());
  const send = (method, params = {}) => socket.send(JSON.stringify({ id: 1, method, params }));
  const paused = new Promise((resolve) => {
    socket.onmessage = ({ data }) => JSON.parse(data).method === "Debugger.paused" && resolve(JSON.parse(data).params);
  });
  await new Promise((resolve) => socket.addEventListener("open", resolve));
  for (const method of ["Inspector.enable", "Debugger.enable"]) send(method);
  send("Debugger.setBreakpointsActive", { active: true });
  send("Debugger.setPauseOnDebuggerStatements", { enabled: true });
  send("Inspector.initialized");
  expect((await paused).callFrames[0].functionName).toBe("work");
  send("Debugger.resume");
  await eventually(() => host.text.includes("[ 0, 1 ]"));
  socket.close();

  const { stderr } = await app.run([process.execPath, "--inspect=127.0.0.1:0", "main.ts"], env);
  expect(stderr.match(/^\[\d\](?= +ws:)/gm).sort()).toEqual(["[0]", "[1]"]);
});

test("two installed copies are named", async () => {
  const main = `import { spmd } from "paragang";
    import { DArray } from "./node_modules/older/src/containers/index.ts";
    await spmd((gang) => DArray.generate(gang, 1, (i) => i).fold((x, y) => x + y, 0));`;
  using app = project({ "main.ts": main });
  const older = app.file("node_modules/older");
  mkdirSync(older);
  for (const part of ["actors", "src"]) cpSync(`${projectRoot}/${part}`, `${older}/${part}`, { recursive: true });
  symlinkSync(`${projectRoot}/node_modules`, `${older}/node_modules`);
  const { stderr } = await app.bun("main.ts");
  expect(stderr.match(/^paragang: Two copies of paragang are loaded, from .* and .*older\./gm)).toHaveLength(1);
  expect(stderr).toMatch(/expected a gang.*Two copies/s);
});
