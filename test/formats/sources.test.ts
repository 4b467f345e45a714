import { describe, expect, test } from "bun:test";
import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { together } from "../../actors/team/team";
import { readBytes } from "../../src/formats/byte-source";
import { spreadCopy } from "../../src/formats/sources/pipes";
import { runCommand } from "../support/processes";
import { scratch } from "../support/scratch";
import { outcomeOf, READERS, readAs } from "./reading";

const linesOf = async (paths) => (await outcomeOf((gang) => READERS.lines(gang, paths), 2)).value;

test("a glob finds what a shell finds, and takes brackets that a name has for themselves", async () => {
  using folder = scratch();
  for (const name of [
    "run [2024]/a.txt",
    "run 2/a.txt",
    "run 2/deep/b.txt",
    "{x}/!c[1].txt",
    ".hidden/d.txt",
    "far/e.log",
  ]) {
    mkdirSync(dirname(folder.file(name)), { recursive: true });
    folder.file(name, `${name}\n`);
  }
  symlinkSync(folder.file("far"), folder.file("run 2/link"));
  symlinkSync(folder.path, folder.file("far/loop"));
  for (const [pattern, names] of [
    ["run [2024]/*.txt", ["run [2024]/a.txt"]],
    ["run [0-9]/?.txt", ["run 2/a.txt"]],
    ["{x}/!c[1]*", ["{x}/!c[1].txt"]],
    ["{far/e.log,run 2/{a,z}.txt}", ["far/e.log", "run 2/a.txt"]],
    ["run*/*/*.log", ["far/e.log"]],
    ["**/[ab].txt", ["run 2/a.txt", "run 2/deep/b.txt", "run [2024]/a.txt"]],
    ["**/*.log", ["far/e.log"]],
    [".*/d.txt", [".hidden/d.txt"]],
  ]) {
    expect(await linesOf(folder.file(pattern)), pattern).toEqual(names);
  }
  expect(await linesOf(folder.file("*/d.txt"))).toContain("no file matches");
});

describe("a file that changes during a job", () => {
  const old = "old\n".repeat(200_000);
  async function sizeAfter(change) {
    using folder = scratch();
    const [first, second] = [folder.file("a.txt", "first\n"), folder.file("b.txt", old)];
    const changeAt = (line) => {
      if (line === "first") change(second);
      return line;
    };
    return (await outcomeOf((gang) => Dataset.readLines(gang, [first, second]).map(changeAt).size(), 1)).value;
  }

  test("is a FileError if it is replaced or rewritten", async () => {
    const replace = (path) => {
      writeFileSync(`${path}.new`, old);
      renameSync(`${path}.new`, path);
    };
    const rewrite = (path) => writeFileSync(path, "newer\n".repeat(200_000), { flag: "r+" });
    for (const change of [replace, rewrite, (path) => writeFileSync(path, "x")]) {
      expect(await sizeAfter(change)).toMatch(/^FileError: .*b\.txt: it was replaced or changed/);
    }
  });

  test("is read as it was if it only grows", async () => {
    expect(await sizeAfter((path) => appendFileSync(path, "more\n"))).toBe(200_001);
  });
});

describe("writing to a pattern", () => {
  const write = (pattern, length) =>
    outcomeOf((gang) => Dataset.generate(gang, length, String).writeLines(pattern, { targetSize: 20 }), 1);

  test("removes an earlier output's parts, also past a gap, and keeps other files", async () => {
    using folder = scratch();
    const pattern = folder.file("p-*.txt");
    const { value: earlier } = await write(pattern, 50);
    rmSync(earlier[2]);
    for (const name of ["p-000009.txt", "p-90210.txt"]) folder.file(name, "x\n");
    const { warnings } = await write(pattern, 3);
    expect(readdirSync(folder.path).sort()).toEqual(["p-00000.txt", "p-90210.txt"]);
    expect(warnings).toMatch(/also matches .*p-90210\.txt/);
  });

  test("is refused among parts that were numbered otherwise", async () => {
    using folder = scratch();
    folder.file("p-0.txt", "x\n");
    expect((await write(folder.file("p-*.txt"), 3)).value).toMatch(/^FileError: .* also matches .*p-0\.txt/);
    expect(readdirSync(folder.path)).toEqual(["p-0.txt"]);
  });
});

test("zstd is read by content and written by name, and damage is found", async () => {
  using folder = scratch();
  const lines = Array.from({ length: 40_000 }, (_, index) => `line ${index}`);
  const path = folder.file("a.txt.zst");
  await simulate((gang) => Dataset.from(gang, lines).writeLines(path), { locations: 3 });
  const packed = readFileSync(path);
  expect(Bun.zstdDecompressSync(packed).toString() === `${lines.join("\n")}\n`).toBe(true);
  expect(Bun.deepEquals(await linesOf(folder.file("renamed", packed)), lines)).toBe(true);
  expect(await linesOf(folder.file("cut", packed.subarray(0, -5)))).toMatch(/zstd data is damaged or cut short/);
  expect((await readAs("matrix", "m.csv.zst", Bun.zstdCompressSync("1,2\n"))).value).toEqual([[1, 2]]);
});

test.each([
  ["PAR1\x15\x04\x15", "a Parquet file; read it with Dataset.readParquet"],
  ["ARROW1\0\0", "an Arrow"],
  ["SQLite format 3\0", "an SQLite database"],
  ["MATLAB 5.0 MAT-file, Platform", "a MATLAB file"],
  ["\x93NUMPY\x01\0", "a NumPy .npy array"],
])("another kind of file is named as such: %#", async (head, kind) => {
  for (const reader of ["csv", "json", "graph", "parquet"]) {
    if (reader === "parquet" && kind.includes("Parquet")) continue;
    expect((await readAs(reader, "a", Buffer.from(head.padEnd(40), "latin1"), {}, 1)).value).toContain(kind);
  }
});

test("columns named PAR1 are no Parquet", async () => {
  expect((await readAs("csv", "a.csv", "PAR1,PAR2\n1,2\n")).value).toEqual([{ PAR1: "1", PAR2: "2" }]);
});

test("CSV under another format's name draws a warning", async () => {
  using folder = scratch();
  for (const name of ["a.parquet", "a.xlsx", "a.json.gz"]) {
    const { warnings } = await outcomeOf((gang) => Dataset.from(gang, [{ a: 1 }]).writeCsv(folder.file(name)), 2);
    expect(warnings).toStartWith(`${folder.file(name)} is written as CSV`);
  }
});

test("standard input and pipes are read once, and leave no copy behind", async () => {
  using folder = scratch();
  using temporary = scratch();
  const fifo = folder.file("fifo");
  const script = `mkfifo "$1"; printf 'a\\n3\\n' > "$1" & printf 'a\\n1\\n2\\n' | gzip | "$0" test/formats/pipes.program.ts - "$1" <(printf 'a\\n4\\n')`;
  const env = { PARAGANG_LOCATIONS: "2", TMPDIR: temporary.path };
  const { stdout, stderr } = await runCommand(["bash", "-c", script, process.execPath, fifo], { env });
  expect([stdout, stderr, readdirSync(temporary.path)]).toEqual(["4 rows, sum 10\n", "", []]);
});

test("a pipe's copy reaches the locations that cannot see it", async () => {
  using folder = scratch();
  const text = "0123456789".repeat(150_000);
  const seen = folder.file("copy", text);
  const program = (gang) =>
    together(gang, "spread", async (team) => {
      const file = await spreadCopy(team, {
        path: "pipe",
        size: text.length,
        copy: gang.rank === 2 ? `${seen}-elsewhere` : seen,
      });
      return readBytes(file, 0, 2 * text.length).toString() === text;
    });
  expect(await simulate(program, { locations: 3 })).toEqual([true, true, true]);
});
