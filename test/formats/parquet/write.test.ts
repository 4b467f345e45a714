import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { scratch } from "../../support/scratch";
import { comparable, duckdb } from "./duckdb";

async function write(rows, path, options?, locations = 3, settings = {}) {
  const program = (gang) => Dataset.from(gang, rows).writeParquet(path, options);
  return (await simulate(program, { locations, ...settings }))[0];
}

async function read(paths, locations = 2) {
  return (await simulate((gang) => Dataset.readParquet(gang, paths).toLocal(), { locations })).flat();
}

const record = (fields) => fc.record(fields, { noNullPrototype: true });
const text = fc.string({ unit: fc.constantFrom("a", "é", "\n", "\u{1f600}"), maxLength: 3 });
const ROW = record({
  n: fc.option(fc.maxSafeInteger()),
  x: fc.double(),
  id: fc.option(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
  unsigned: fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }),
  name: fc.option(text),
  flag: fc.option(fc.boolean()),
  at: fc.option(fc.date({ min: new Date(-1e13), max: new Date(1e13), noInvalidDate: true })),
  data: fc.option(fc.uint8Array({ maxLength: 3 })),
  lists: fc.option(fc.array(fc.option(fc.array(fc.option(fc.bigInt(0n, 9n)), { maxLength: 2 })), { maxLength: 2 })),
  inner: fc.option(record({ a: fc.option(text), b: fc.array(record({ c: fc.boolean() }), { maxLength: 2 }) })),
  map: fc.option(
    fc.array(fc.tuple(text, fc.option(fc.integer())), { maxLength: 2 }).map((entries) => new Map(entries)),
  ),
});

test("what is written reads back equal on any location count, and DuckDB finds the same values", async () => {
  const counts = fc.integer({ min: 1, max: 5 });
  const compression = fc.constantFrom("zstd", "snappy", "gzip", "none");
  const name = fc.constantFrom("a.parquet", "part-*.parquet");
  await fc.assert(
    fc.asyncProperty(
      fc.array(ROW, { minLength: 1, maxLength: 40, size: "max" }),
      counts,
      counts,
      compression,
      name,
      async (rows, from, to, compression, name) => {
        using folder = scratch();
        const path = folder.file(name);
        await write(rows, path, { compression }, from);
        expect(await read(path, to)).toEqual(rows);
        expect(comparable(await duckdb(`from '${path}'`))).toEqual(comparable(rows));
      },
    ),
    { seed: 3, numRuns: 15 },
  );
});

test("a small budget gives many row groups, whose statistics and dictionaries DuckDB can use", async () => {
  using folder = scratch();
  const rows = Array.from({ length: 20_000 }, (_, i) => ({
    i,
    x: i / 4,
    region: i % 9 ? `r${i % 300}` : null,
    name: `n${i}`,
  }));
  const [path] = await write(rows, folder.file("a.parquet"), {}, 2, { memory: "1MB" });
  const chunks = await duckdb(`select encodings from parquet_metadata('${path}') where path_in_schema = 'region'`);
  expect(chunks.length).toBeGreaterThan(4);
  expect(chunks[0].encodings).toContain("RLE_DICTIONARY");
  expect(comparable(await duckdb(`from '${path}' where i = 17003 and x > 4250`))).toEqual([rows[17003]]);
  expect(Bun.deepEquals(await read(path, 3), rows)).toBe(true);

  const copy = (gang) =>
    Dataset.readParquet(gang, path).writeParquet(folder.file("part-*.parquet"), { targetSize: "20KB" });
  const [parts] = await simulate(copy, { locations: 2 });
  expect(parts.length).toBeGreaterThan(2);
  expect(Bun.deepEquals(comparable(await duckdb(`from '${folder.file("part-*.parquet")}'`)), rows)).toBe(true);
});

test("types follow from all rows, or from the schema option", async () => {
  using folder = scratch();
  const path = folder.file("a.parquet");
  const types = async () =>
    (await duckdb(`describe from '${path}'`)).map((row) => `${row.column_name} ${row.column_type}`);
  await write([{ a: 1, b: 1, c: 1 }, { a: 2, b: 1.5, c: 2n }, { d: "late" }], path);
  expect(await types()).toEqual(["a BIGINT", "b DOUBLE", "c BIGINT", "d VARCHAR"]);
  expect((await read(path))[0]).toEqual({ a: 1, b: 1, c: 1n, d: null });
  await write([{ a: 1 }], path, { schema: { a: "number", b: "boolean" } });
  expect(await types()).toEqual(["a DOUBLE", "b BOOLEAN"]);
  await write([], path, { schema: { a: "string" } });
  expect([await types(), await read(path)]).toEqual([["a VARCHAR"], []]);
  await write([], folder.file("none-*.parquet"));
  expect(await read(folder.file("none-*.parquet"))).toEqual([]);
});

test("what Parquet cannot hold is refused, and the earlier file stays", async () => {
  using folder = scratch();
  const path = folder.file("a.parquet", "old");
  for (const [rows, reason, options] of [
    [[{ a: 1 }, { a: "x" }], '"a" has values of type integer and string'],
    [[{ a: { b: [1n] } }, { a: { b: [0.5] } }], '"a.b.element" has values of type bigint and number'],
    [[{ a: new Set([1]) }], "no form for"],
    [[{ a: 2n ** 64n }], "no form for 18446744073709551616n"],
    [[{ a: new Date(Number.NaN) }], "no form for"],
    [[{ a: -1 }, { a: 2n ** 63n }], "negative ones"],
    [[[1, 2]], "must be a record"],
    [[{ a: 1 }, null], "must be a record"],
    [[{ a: 0.5 }], "is a bigint in the schema option", { schema: { a: "bigint" } }],
    [[{ a: 1 }], "compression must be", { compression: "lzo" }],
  ]) {
    await expect(write(rows, path, options, 2)).rejects.toThrow(reason);
  }
  expect([readdirSync(folder.path), readFileSync(path, "utf8")]).toEqual([["a.parquet"], "old"]);
});
