import { expect, test } from "bun:test";
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { simulate } from "paragang/testing";
import { PendingFile, publishTogether } from "../../src/formats/output/pending-file";
import { SharedFile, writeTogether } from "../../src/formats/output/shared-file";
import { scratch } from "../support/scratch";

test("parts are joined in rank order, packed or not, with empty and large ones", async () => {
  using folder = scratch();
  const partOf = (rank) => (rank % 3 === 0 ? "" : `é${rank}\n`.repeat(rank === 2 ? 400_000 : 3));
  for (const locations of [1, 2, 5]) {
    const expected = Array.from({ length: locations }, (_, rank) => partOf(rank).repeat(2)).join("");
    for (const name of ["new/a.txt", "new/a.txt.gz"]) {
      const path = folder.file(name);
      const fill = (rank) => (file) => {
        file.write(partOf(rank));
        file.write(Buffer.from(partOf(rank)));
      };
      await simulate((gang) => writeTogether(gang, path, fill(gang.rank)), { locations });
      const stored = readFileSync(path);
      expect((name.endsWith(".gz") ? gunzipSync(stored) : stored).toString() === expected).toBe(true);
    }
  }
  expect(readdirSync(folder.file("new")).sort()).toEqual(["a.txt", "a.txt.gz"]);
});

test("a failure on one location reaches all, and keeps the old file", async () => {
  using folder = scratch();
  const path = folder.file("a.txt", "old");
  const attempt = (gang) =>
    writeTogether(gang, path, (file) => {
      file.write("x".repeat(2 ** 20));
      if (gang.rank === 1) throw new Error("no more");
    }).catch((error) => error.message);
  expect(await simulate(attempt, { locations: 3 })).toEqual(["no more", "no more", "no more"]);
  expect(readFileSync(path, "utf8")).toBe("old");
  expect(readdirSync(folder.path)).toEqual(["a.txt"]);
});

test("a job that dies takes its drafts along", async () => {
  using folder = scratch();
  const die = async (gang) => {
    (await SharedFile.create(gang, folder.file("a.txt"))).write("x");
    if (gang.rank === 1) throw new Error("died");
    await gang.allGather(0);
  };
  await expect(simulate(die, { locations: 2 })).rejects.toThrow("died");
  expect(readdirSync(folder.path)).toEqual([]);
});

test("a link and a file's mode survive, and folders and devices are refused", async () => {
  using folder = scratch();
  const real = folder.file("real", "old");
  chmodSync(real, 0o640);
  symlinkSync(real, folder.file("link"));
  const write = (path) =>
    simulate((gang) => writeTogether(gang, path, (file) => file.writeAt(1 - gang.rank, Buffer.of(65 + gang.rank))), {
      locations: 2,
    });
  await write(folder.file("link"));
  expect(readFileSync(real, "utf8")).toBe("BA");
  expect(statSync(real).mode & 0o777).toBe(0o640);
  expect(lstatSync(folder.file("link")).isSymbolicLink()).toBe(true);
  await expect(write(folder.path)).rejects.toThrow(/is a folder/);
  Bun.spawnSync(["mkfifo", folder.file("pipe")]);
  await expect(write(folder.file("pipe"))).rejects.toThrow(/pipe or device/);
});

test("many files appear together, under names given late", async () => {
  using folder = scratch();
  await simulate(
    async (gang) => {
      const file = new PendingFile(gang, folder.file("part"));
      file.writer.write(`${gang.rank}`);
      file.path = folder.file(`part-${gang.rank}`);
      expect(readdirSync(folder.path).filter((name) => !name.startsWith("."))).toEqual([]);
      await publishTogether(gang, [file]);
    },
    { locations: 2 },
  );
  expect(readdirSync(folder.path).sort()).toEqual(["part-0", "part-1"]);
  expect(readFileSync(folder.file("part-1"), "utf8")).toBe("1");
});
