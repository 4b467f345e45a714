import { afterEach, expect, test } from "bun:test";
import { readdirSync, readlinkSync } from "node:fs";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { testNeeding } from "../support/needs";
import { runCommand, runProgram, testWithMpi } from "../support/processes";
import { scratch } from "../support/scratch";
import { failure } from "./oracle";

const PROGRAM = "test/programs/spill.ts";
const OUTPUT = "listed (2 items)\n{ a: [ 1 ] }\ntext\n[40000,0,10000]\n";
const memory = "64KB";

afterEach(() => {
  delete process.env.PARAGANG_SPILL_DIR;
  delete process.env.PARAGANG_SPILL_LIMIT;
});

const pairs = (gang) => Dataset.generate(gang, 8000, (i) => [(i * 7919) % 8000, i]);
const first = ([key]) => key;
const OPERATIONS = {
  sortBy: (gang) => pairs(gang).sortBy(first),
  reducePair: (gang) => pairs(gang).reducePair(Math.max),
  groupByKey: (gang) => pairs(gang).groupByKey(first, (group) => group.length),
  innerJoin: (gang) => pairs(gang).innerJoin(pairs(gang), first, first, first),
  cache: (gang) => pairs(gang).cache(),
};

for (const [stage, build] of Object.entries(OPERATIONS)) {
  test(`${stage} spills, and past the quota names its stage, the folder and the setting`, async () => {
    using folder = scratch();
    process.env.PARAGANG_SPILL_DIR = folder.path;
    expect(await simulate((gang) => build(gang).size(), { locations: 2, memory })).toEqual([8000, 8000]);
    process.env.PARAGANG_SPILL_LIMIT = "16KB";
    const message = await failure((gang) => build(gang).size(), { memory });
    expect(message).toStartWith(`SpillError: ${stage} cannot spill to ${folder.path}: `);
    expect(message).toContain("PARAGANG_SPILL_LIMIT, 16 KB");
    expect(readdirSync(folder.path)).toEqual([]);
  });
}

test("a bad quota is refused before anything needs to spill", async () => {
  process.env.PARAGANG_SPILL_LIMIT = "lots";
  await expect(simulate((gang) => Dataset.from(gang, [1]).size(), { locations: 2 })).rejects.toThrow(
    "PARAGANG_SPILL_LIMIT must be",
  );
});

test("a spill folder that cannot be used is named", async () => {
  using folder = scratch();
  process.env.PARAGANG_SPILL_DIR = folder.file("a file", "");
  const message = await failure((gang) => OPERATIONS.sortBy(gang).size(), { memory });
  expect(message).toMatch(/sortBy cannot spill to .*a file: .*set PARAGANG_SPILL_DIR/);
});

testNeeding("Linux", process.platform === "linux")(
  "disk space is given back after a job, a dispose and an exit",
  async () => {
    using folder = scratch();
    process.env.PARAGANG_SPILL_DIR = folder.path;
    const isSpillFile = (descriptor) => {
      try {
        return readlinkSync(`/proc/self/fd/${descriptor}`).startsWith(folder.path);
      } catch {
        return false;
      }
    };
    const openFiles = () => readdirSync("/proc/self/fd").filter(isSpillFile).length;
    const program = async (gang) => {
      await OPERATIONS.sortBy(gang).size();
      const seen = [openFiles()];
      const kept = await pairs(gang).execute();
      seen.push(openFiles());
      kept.dispose();
      await pairs(gang).size();
      seen.push(openFiles());
      await pairs(gang).execute();
      return seen;
    };
    expect(await simulate(program, { locations: 1, memory })).toEqual([[0, 1, 0]]);
    expect(openFiles()).toBe(0);
  },
);

test("real processes spill, and leave no file even when one is killed", async () => {
  using folder = scratch();
  const env = { PARAGANG_MEMORY: "256KB", PARAGANG_SPILL_DIR: folder.file("spill") };
  const good = await runProgram(PROGRAM, { locations: 3, env });
  expect([good.code, good.stdout, good.stderr]).toEqual([0, OUTPUT, ""]);
  const killed = await runProgram(PROGRAM, { env, args: ["kill"] });
  expect(killed.stderr).toContain("SIGKILL");
  expect(readdirSync(env.PARAGANG_SPILL_DIR)).toEqual([]);
});

testWithMpi()("the same program runs under MPI", async () => {
  const run = await runProgram(PROGRAM, { mpi: "openmpi", env: { PARAGANG_MEMORY: "256KB" } });
  expect([run.code, run.stdout]).toEqual([0, OUTPUT]);
});

test("a disk that takes no more gives an error that names the stage and the folder", async () => {
  using folder = scratch();
  // A limit on file size fails a write as a full disk does, and needs no right to mount one.
  const program = `
    import { simulate } from "paragang/testing";
    import { Dataset } from "paragang/dataflow";
    process.on("SIGXFSZ", () => {});
    const sort = (gang) => Dataset.generate(gang, 1e6, (i) => -i).sort().size();
    await simulate(sort, { locations: 2, memory: "64KB" }).catch((error) => console.log(error.message));`;
  const command = ["sh", "-c", 'ulimit -f 1000 && exec "$0" -e "$1"', process.execPath, program];
  const { stdout } = await runCommand(command, { env: { PARAGANG_SPILL_DIR: folder.path } });
  expect(stdout).toContain(`sort cannot spill to ${folder.path}: the disk is full`);
});
