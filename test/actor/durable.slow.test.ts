import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { launch } from "paragang";
import { eventually } from "../support/liveness";
import { testNeeding } from "../support/needs";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";

const LEDGER = new URL("./programs/ledger.ts", import.meta.url);
const [LIVES, KILLS_WITHIN] = [40, 4];

test("200 kills of locations and of the whole app, under load, lose no answered call", async () => {
  using folder = scratch();
  const answered = new Array(8).fill(0);
  let kills = 0;
  for (let life = 0; life <= LIVES; life++) {
    const [log, errors] = [folder.file(`log${life}`), folder.file(`errors${life}`)];
    const args = [folder.file("data"), 1 + (life % 3), life < LIVES ? KILLS_WITHIN : 0, life].map(String);
    await using app = Bun.spawn([process.execPath, `${import.meta.dir}/programs/under-load.ts`, ...args], {
      stdout: Bun.file(log),
      stderr: Bun.file(errors),
    });
    await eventually(() => app.exitCode !== null || readFileSync(log, "latin1").includes("ready\n"), 60_000);
    await Bun.sleep(Bun.hash.xxHash32(String(life)) % 20);
    app.kill("SIGKILL");
    await app.exited;
    expect([readFileSync(errors, "utf8").replace(/.*unfinished write.*\n/, ""), app.signalCode]).toEqual([
      "",
      "SIGKILL",
    ]);
    const text = readFileSync(log, "latin1");
    if (life < LIVES) kills += text.match(/^killed$/gm).length + 1;
    for (const [, kind, index, count] of text.matchAll(/^(found|ledger)(\d) (\d+)\n/gm)) {
      if (kind === "found") expect(Number(count)).toBeGreaterThanOrEqual(answered[index]);
      answered[index] = Number(count);
    }
  }
  expect([kills, Math.min(...answered) > 200]).toEqual([200, true]);
}, 600_000);

test("two pools cannot share a folder", async () => {
  using folder = scratch();
  await using first = await launch(LEDGER, { locations: 1 });
  await using second = await launch(LEDGER, { locations: 1 });
  const options = { name: "a", durable: folder.path };
  await (await first.spawn("Ledger", options)).ask.bump();
  await expect(second.spawn("Ledger", options)).rejects.toThrow("is in use by process");
  await first.dispose();
  expect((await (await second.spawn("Ledger", options)).ask.get()).count).toBe(1);
});

testNeeding("prlimit", Bun.which("prlimit"))(
  "a write that finds no room is refused, and the actor goes on from its last saved state",
  async () => {
    using folder = scratch();
    const host = folder.file(
      "host.ts",
      `const { launch } = await import(${JSON.stringify(Bun.resolveSync("paragang", import.meta.dir))});
    process.on("SIGXFSZ", () => {});
    await using pool = await launch(${JSON.stringify(LEDGER.href)}, { locations: 1 });
    const ledger = await pool.spawn("Ledger", { name: "a", durable: ${JSON.stringify(folder.file("data"))} });
    Bun.spawnSync(["prlimit", "--pid", String(process.pid), "--fsize=100000"]);
    await ledger.ask.bump();
    const error = await ledger.ask.set(new Uint8Array(200_000)).catch((error) => error);
    console.log(error._tag, (await ledger.ask.bump()).count);`,
    );
    for (const count of [2, 4]) {
      expect(await runCommand([process.execPath, host])).toMatchObject({
        stdout: `StorageError ${count}\n`,
        stderr: "",
      });
    }
  },
);
