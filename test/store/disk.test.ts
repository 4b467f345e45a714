import { afterAll, expect, test } from "bun:test";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checksum, commitFile } from "../../actors/store/disk";
import { FolderLock } from "../../actors/store/lock";

const root = mkdtempSync(join(tmpdir(), "paragang-store-"));
afterAll(() => rmSync(root, { recursive: true }));

test("the checksum is CRC-32, also in pieces", () => {
  expect(checksum(Buffer.from("6789"), checksum(Buffer.from("12345")))).toBe(0xcbf43926);
});

test("a committed file replaces the old one and leaves no draft", () => {
  const folder = mkdtempSync(join(root, "commit"));
  for (const text of ["first", "2nd"]) commitFile(join(folder, "file"), Buffer.from(text));
  expect([readdirSync(folder), readFileSync(join(folder, "file"), "utf8")]).toEqual([["file"], "2nd"]);
  expect(() => commitFile(join(folder, "missing/file"), Buffer.from(""))).toThrow(
    /cannot write .*missing\/file: ENOENT/,
  );
});

test("a lock names its holder, and is free once that is killed", async () => {
  const folder = join(root, "a/b");
  const program = `const { FolderLock } = require(${JSON.stringify(require.resolve("../../actors/store/lock"))});
    await FolderLock.take(${JSON.stringify(folder)}); console.log("held"); await Bun.stdin.text();`;
  await using holder = Bun.spawn([process.execPath, "-e", program], { stdin: "pipe" });
  await holder.stdout.getReader().read();
  await expect(FolderLock.take(folder, 0)).rejects.toThrow(`is in use by process ${holder.pid} on`);
  holder.kill("SIGKILL");
  await holder.exited;
  (await FolderLock.take(folder, 0)).release();
  using lock = await FolderLock.take(folder, 0);
  lock.check();
  await expect(FolderLock.take(folder, 0)).rejects.toMatchObject({ reason: "locked" });
});

test("a holder notices a job that took the folder from a host which does not see its lock", async () => {
  using lock = await FolderLock.take(join(root, "shared"));
  writeFileSync(join(root, "shared/lock"), JSON.stringify({ host: "node7", pid: 12, since: "noon", token: "other" }));
  expect(() => lock.check()).toThrow("was taken by process 12 on node7");
});
