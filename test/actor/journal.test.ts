import { expect, spyOn, test } from "bun:test";
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { Journal } from "../../actors/actor/durable/journal";
import { fileHeader } from "../../actors/actor/durable/records";
import { recover } from "../../actors/actor/durable/recovery";
import { checksum } from "../../actors/store/disk";
import { scratch } from "../support/scratch";

/** Written by Python from the manual's description. */
const FORMAT_1 =
  "cGFyYWdhbmcgYWN0b3JzCgEAAAABAgMEBQYHCKIVW9QBAgMEBQYHCMRbKeYgAAAAAAAAAA" +
  "EAAAABAAEAAQAAAGFUMgECAwQFBgcIC9VokyAAAAAAAAAAAQAAAAEAAQABAAAAYlQz";

const record = (name, text) => ({ name, type: "T", version: 1, state: Buffer.from(text) });
const textOf = async (journal, name) => (await journal.load(name))?.state.toString();

/** Three writes and the closing record. Gives the file, and its length after each write. */
async function sample(folder) {
  const journal = await Journal.open(folder);
  const ends = [];
  for (const records of [[record("a", "1")], [record("a", "2"), record("b", "2")], [record("b", "3")]]) {
    await Promise.all(records.map((each) => journal.save(each)));
    ends.push(statSync(`${folder}/actors.journal`).size);
  }
  await journal.close();
  return { bytes: readFileSync(`${folder}/actors.journal`), ends };
}

async function endOf(path, bytes) {
  writeFileSync(path, bytes);
  await using file = await open(path);
  return recover(file.fd, bytes.length, path).end;
}

test("any altered byte of a saved state is noticed, and any cut loses only what it cuts", async () => {
  using folder = scratch();
  const { bytes, ends } = await sample(folder.path);
  const recordEnds = [32, ends[0], ends[0] + 35, ends[1], ends[2]];
  for (let at = 0; at < ends[2]; at++) {
    const altered = Buffer.from(bytes).fill(bytes[at] ^ 0x40, at, at + 1);
    expect(await endOf(folder.file("copy"), altered).catch((error) => error._tag)).toBe("StorageError");
    if (at >= 32)
      expect(await endOf(folder.file("copy"), bytes.subarray(0, at))).toBe(recordEnds.findLast((end) => end <= at));
  }
});

test("a write that reached the disk out of order is dropped with a warning, and the journal goes on", async () => {
  using folder = scratch();
  using warn = spyOn(console, "warn").mockImplementation(() => {});
  const { bytes, ends } = await sample(folder.path);
  writeFileSync(folder.file("actors.journal"), bytes.subarray(0, ends[1]).fill(0, ends[0], ends[0] + 20));
  for (const expected of [undefined, "4"]) {
    const journal = await Journal.open(folder.path);
    expect([await textOf(journal, "a"), await textOf(journal, "b")]).toEqual(["1", expected]);
    await journal.save(record("b", "4"));
    await journal.close();
  }
  expect(warn.mock.calls).toEqual([[expect.stringContaining("70 bytes of an unfinished write")]]);
});

test("the file is rewritten as it grows, and keeps the last of each state", async () => {
  using folder = scratch();
  const journal = await Journal.open(folder.path, 2000);
  const oracle = new Map();
  for (let round = 0; round < 30; round++) {
    const saves = [0, 1, 2, 3].map((step) =>
      record(`actor ${(round * step) % 7}`, "x".repeat(((round + step) % 5) * 50)),
    );
    for (const { name, state } of saves) oracle.set(name, state.toString() || undefined);
    await Promise.all(saves.map((each) => journal.save(each)));
  }
  await journal.close();
  expect(statSync(folder.file("actors.journal")).size).toBeLessThan(5000);
  const again = await Journal.open(folder.path);
  for (const [name, text] of oracle) expect(await textOf(again, name)).toBe(text);
  await again.close();
});

test("a journal of format 1 opens, and one of a later format is refused", async () => {
  using folder = scratch();
  mkdirSync(folder.file("old"));
  writeFileSync(folder.file("old/actors.journal"), Buffer.from(FORMAT_1, "base64"));
  const journal = await Journal.open(folder.file("old"));
  expect([await textOf(journal, "a"), await textOf(journal, "b")]).toEqual(["2", "3"]);
  await journal.close();
  const header = fileHeader(new Uint8Array(8)).fill(2, 16, 17);
  header.writeUInt32LE(checksum(header.subarray(0, 28)), 28);
  writeFileSync(folder.file("actors.journal"), header);
  await expect(Journal.open(folder.path)).rejects.toThrow("has format 2");
});
