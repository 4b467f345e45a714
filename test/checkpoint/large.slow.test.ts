import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { openCheckpoints } from "paragang/checkpoint";
import { DArray, DMatrix, DTensor } from "paragang/containers";
import { simulate } from "paragang/testing";
import { testNeeding } from "../support/needs";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";

const SIZE = 2 ** 23 + 2 ** 12;

test.each([
  ["balanced", (gang, f) => DArray.generate(gang, SIZE, f)],
  ["cyclic", (gang, f) => DArray.generate(gang, SIZE, f, { distribution: "cyclic", type: Int32Array })],
  ["column", (gang, f) => DMatrix.generate(gang, 2049, 4096, (i, j) => f(4096 * i + j), { distribution: "column" })],
  [
    "blocks",
    (gang, f) =>
      DTensor.generate(gang, [64, 2049, 64], (k, j, i) => f((2049 * k + j) * 64 + i), { distribution: "blocks" }),
  ],
])("a container of many blocks and slabs comes back (%s)", async (name, make) => {
  using folder = scratch();
  const save = async (gang) => (await openCheckpoints(gang, folder.path)).save({ data: make(gang, (index) => index) });
  await simulate(save, { locations: 2 });
  expect(readdirSync(folder.file("checkpoint-000001")).length).toBe(name === "balanced" ? 4 : 10);
  const restore = async (gang) => {
    const { data } = await (await openCheckpoints(gang, folder.path)).restore();
    return data.zipFold(
      make(gang, (index) => index),
      (value, wanted) => Number(value === wanted),
      (a, b) => a + b,
    );
  };
  expect((await simulate(restore, { locations: 3 }))[0]).toBe(SIZE);
});

const testWithMounts = testNeeding("root, to mount a small disk", Bun.spawnSync(["unshare", "-m", "true"]).success);

testWithMounts("a full disk fails the save, and leaves the earlier checkpoints whole", async () => {
  using folder = scratch();
  const onSmallDisk = [
    "unshare",
    "-m",
    "sh",
    "-c",
    'mount -t tmpfs -o size=1m none "$0" && exec "$@" "$0"',
    folder.path,
  ];
  const program = [process.execPath, join(import.meta.dir, "programs/full-disk.ts")];
  const { stdout, stderr } = await runCommand([...onSmallDisk, ...program], { env: { PARAGANG_LOCATIONS: "2" } });
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toEqual({
    reason: "disk",
    message: expect.stringMatching(/cannot write array to .*ENOSPC/),
    left: ["checkpoint-000001", "checkpoint-000002", "lock"],
    restored: [2, 2],
  });
});
