import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { simulate } from "paragang/testing";
import { planLayout } from "../../actors/transport/shared-memory/region";
import { testNeeding } from "../support/needs";
import { runCommand, runProgram } from "../support/processes";
import { scratch } from "../support/scratch";
import { sized } from "../support/sizes";
import { checks } from "./conformance";

const PROGRAM = "test/transport/conformance-program.ts";
const PASSED = { code: 0, stderr: "", stdout: `${Object.keys(checks).length} checks passed\n` };

for (const [name, check] of Object.entries(checks)) {
  test(`simulated: ${name}`, async () => {
    await simulate((gang) => check(gang, 1), { locations: 1 });
    await simulate((gang) => check(gang, 1), { locations: 3, seed: 1, bufferSize: 256 });
  });
}

test.each([1, 3])("shared memory passes the checks on %d locations", async (locations) => {
  expect(await runProgram(PROGRAM, { locations })).toMatchObject(PASSED);
});

const SCALE = sized(10, 100);

test(`shared memory carries ${SCALE},000 numbered messages each way through tiny frames`, async () => {
  const env = { PARAGANG_BUFFER_SIZE: "256" };
  expect(await runProgram(PROGRAM, { locations: 2, args: [String(SCALE)], env })).toMatchObject(PASSED);
});

test("rings shrink to fit the room, and too little room is named", () => {
  expect(planLayout(65, 64 * 2 ** 20, "/dev/shm").ringSize).toBe(4096);
  expect(() => planLayout(257, 64 * 2 ** 20, "/dev/shm")).toThrow(/256 locations need .* \/dev\/shm has 64 MB free/);
});

test("a folder that cannot hold shared memory is named, and a good one stays empty", async () => {
  using folder = scratch();
  const bad = await runProgram("test/launch/programs/empty.ts", { env: { PARAGANG_SHM_DIR: folder.file("absent") } });
  expect(bad.stderr).toContain("set PARAGANG_SHM_DIR");
  const good = await runProgram("test/launch/programs/empty.ts", { env: { PARAGANG_SHM_DIR: folder.path } });
  expect([bad.code, good.code, readdirSync(folder.path)]).toEqual([1, 0, []]);
});

const canMount = Bun.which("unshare") && Bun.spawnSync(["unshare", "-m", "true"]).success;

testNeeding("the right to make a mount namespace", canMount)(
  "a small shared-memory folder works or says why not",
  async () => {
    using folder = scratch();
    const runWith = (size) => {
      const script = `mount -t tmpfs -o size=${size} tmpfs "$PARAGANG_SHM_DIR" && exec "$@"`;
      const env = { PARAGANG_SHM_DIR: folder.path, PARAGANG_LOCATIONS: "3" };
      return runCommand(["unshare", "-m", "sh", "-c", script, "sh", process.execPath, PROGRAM], { env });
    };
    expect(await runWith("128k")).toMatchObject(PASSED);
    expect((await runWith("16k")).stderr).toMatch(/3 locations need .* of shared memory/);
  },
);
