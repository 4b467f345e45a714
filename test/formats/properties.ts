// Properties of all readers and writers. The quick suite tries a few cases of each, and the slow one many.
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { DMatrix } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { scratch } from "../support/scratch";
import { outcomeOf, READERS, readAs } from "./reading";

const counts = fc.integer({ min: 1, max: 6 });
const cell = fc.string({
  unit: fc.constantFrom("a", "1", ".", "#", "é", '"', ",", ";", "\t", "|", " ", "\n", "\r"),
  maxLength: 4,
});
const number = fc.oneof(fc.double(), fc.constantFrom(0, 1, 1.125, 1e21, 12345678901234567000));

async function roundTrip(name, write, from, read, to) {
  using folder = scratch();
  const path = folder.file(name);
  await outcomeOf((gang) => write(gang, path), from);
  return (await outcomeOf((gang) => read(gang, path), to)).value;
}

async function written(write) {
  using folder = scratch();
  await simulate((gang) => write(gang, folder.file("a")), { locations: 1 });
  return readFileSync(folder.file("a"));
}

const SAMPLES = [
  ["csv", 'name;x\r\n"a ""b""\n";1,5\r\nc;2\r\n', { numeric: ["x"] }],
  ["csv", 'a\tb\n# c\n"x"\t1\ny\n', { comment: "#", padRows: true }],
  ["csv", Bun.zstdCompressSync("a,b\n1,2\n3,4\n")],
  ["json", '{"a": [1, NaN], "b": 12345678901234567890}\n"x"\n'],
  ["json", '[{"a": "]"}, 2]', { array: true }],
  ["matrix", ",x,y\n0,1.5,2\n1,,4\n"],
  ["matrix", "# x\n 1 2\n3  4e1\n"],
  ["matrix", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 3 2\n"],
  ["matrix", "@relation r\n@attribute a {x,y}\n@attribute b real\n@data\nx,1\n{1 2}\n"],
  ["matrix", () => written((gang, path) => DMatrix.from(gang, [[1, 2]]).write(path, { format: "npy" }))],
  ["graph", "% bip weighted\n1 2 3\n2 1 {'weight': 2}\n"],
  ["graph", "Source,Target,Type,Weight\na,b,Undirected,1\nb,c,Undirected,2\n"],
  ["graph", ",A,B\nA,0,1\nB,2,0\n"],
  ["graph", "p max 3 2\nn 1 s\na 1 2 5\na 2 3 6\n"],
  [
    "parquet",
    () => {
      const rows = Array.from({ length: 6 }, (_, i) => ({
        i,
        s: i % 3 ? "x" : null,
        at: new Date(i),
        l: [{ m: new Map([[i, 0.5]]) }],
      }));
      return written((gang, path) => Dataset.from(gang, rows).writeParquet(path, { compression: "snappy" }));
    },
  ],
];

export function testProperties(numRuns: number, seed: number) {
  const holds = (...parts) => fc.assert(fc.asyncProperty(...parts), { seed, numRuns });

  test("CSV reads back as it was written, whatever the parts, the delimiter and the location counts", () =>
    holds(
      fc
        .integer({ min: 1, max: 3 })
        .chain((width) =>
          fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1, maxLength: 6 }),
        ),
      fc.constantFrom(",", ";", "\t", "|"),
      fc.constantFrom("a.csv", "part-*.csv", "part-*.csv.zst"),
      fc.boolean(),
      counts,
      counts,
      async (rows, delimiter, name, header, from, to) => {
        const columns = ["x", "y", "z"].slice(0, rows[0].length);
        const write = (gang, path) =>
          Dataset.from(gang, rows).writeCsv(path, { delimiter, columns, header, guardFormulas: false });
        const read = (gang, path) =>
          Dataset.readCsv(gang, path, header ? {} : { header, columns })
            .map(Object.values)
            .allGather();
        expect(await roundTrip(name, write, from, read, to)).toEqual(rows);
      },
    ));

  test("numbers read back from CSV, JSON Lines and every matrix format", () =>
    holds(
      fc.array(fc.tuple(number, number), { minLength: 1, maxLength: 5 }),
      fc.constantFrom("a.csv", "a.tsv.zst", "a.mtx", "a.npy.zst", "part-*.csv", "part-*.jsonl"),
      counts,
      counts,
      async (rows, name, from, to) => {
        let write = (gang, path) => DMatrix.from(gang, rows).write(path);
        let read = READERS.matrix;
        let expected = rows;
        if (name === "part-*.csv") {
          // Only the first part says that the point is the decimal mark.
          expected = [[0.5, 0], ...rows];
          write = (gang, path) => Dataset.from(gang, expected).writeCsv(path, { columns: ["x", "y"], delimiter: ";" });
          read = (gang, path) => Dataset.readCsv(gang, path, { numeric: true }).map(Object.values).allGather();
        } else if (name === "part-*.jsonl") {
          expected = rows.map((row) => [...row.filter(Number.isFinite).map((value) => value + 0), 2n ** 53n]);
          write = (gang, path) => Dataset.from(gang, expected).writeJsonLines(path);
          read = READERS.json;
        }
        expect(await roundTrip(name, write, from, read, to)).toEqual(expected);
      },
    ));

  test.each(SAMPLES.map((sample, index) => [sample[0], index]))(
    "a mutated %s file gives a value or a FormatError (%d)",
    async (_, index) => {
      const [reader, content, options] = SAMPLES[index];
      const good = Buffer.from(typeof content === "function" ? await content() : content);
      const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\n\t ,;"#09-.[')));
      const edit = fc.tuple(fc.nat(good.length - 1), fc.nat(2), fc.array(byte, { maxLength: 2 }), fc.boolean());
      const property = fc.asyncProperty(
        fc.noBias(fc.array(edit, { minLength: 1, maxLength: 2 })),
        counts,
        async (edits, locations) => {
          const bytes = [...good];
          for (const [at, removed, added, keepsLength] of edits)
            bytes.splice(at, keepsLength ? added.length : removed, ...added);
          const { value } = await readAs(reader, "a", Uint8Array.from(bytes), options, Math.min(3, locations));
          expect(typeof value === "string" ? value : "").toMatch(/^(FormatError: |\d+: |$)/);
        },
      );
      await fc.assert(property, { seed, numRuns: Math.ceil(numRuns / 4) });
    },
  );
}
