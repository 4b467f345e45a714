import { expect, spyOn, test } from "bun:test";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { unpackHadoopLz4 } from "../../../src/formats/parquet/lz4";
import { dataPath, testWithData } from "../../support/needs";
import { scratch } from "../../support/scratch";
import { comparable, duckdb } from "./duckdb";

async function read(paths, options?, locations = 3) {
  return (await simulate((gang) => Dataset.readParquet(gang, paths, options).toLocal(), { locations })).flat();
}

async function saved(folder, query, options = "") {
  const path = folder.file("a.parquet");
  await duckdb(`copy (${query}) to '${path}' (format parquet ${options})`);
  return path;
}

testWithData("the Apache test files have the values that DuckDB finds", async () => {
  const names = readdirSync(dataPath("parquet")).filter((name) => /^(?!int96).*\.parquet$/.test(name));
  expect(names).toHaveLength(11);
  for (const name of names) {
    const path = dataPath("parquet", name);
    // DuckDB takes strings that are not marked as such for bytes.
    const expected = comparable(await duckdb(`from read_parquet('${path}', binary_as_string = true)`));
    for (const locations of [1, 3]) expect(comparable(await read(path, {}, locations)), name).toEqual(expected);
  }
});

testWithData("delta encodings give the published values", async () => {
  const rows = await read(dataPath("parquet/delta_encoding_optional_column.parquet"));
  const path = dataPath("parquet/delta_encoding_optional_column_expect.csv");
  const [expected] = await simulate((gang) => Dataset.readCsv(gang, path).allGather(), { locations: 1 });
  expect(rows.map((row) => Object.values(row).map((value) => String(value ?? "")))).toEqual(
    expected.map(Object.values),
  );
});

testWithData("Spark's timestamps keep their microseconds, and their year 290,000", async () => {
  const rows = await read(dataPath("parquet/int96_from_spark.parquet"), { schema: { a: "bigint?" } });
  const micros = [
    1704141296123456n,
    1704070800000000n,
    253402225200000000n,
    1735599600000000n,
    null,
    9089380393200000000n,
  ];
  expect(rows).toEqual(micros.map((each) => ({ a: each && each * 1000n })));
  const spelt = await read(dataPath("parquet/int96_from_spark.parquet"), { schema: { a: "string?" } });
  expect([spelt[0].a, spelt[5].a]).toEqual(["2024-01-01T20:34:56.123456000Z", "+290000-12-30T23:00:00.000000000Z"]);
});

const MIXED = `select i::int as i, i * 1000003 as wide, i / 8 as x, 'r' || i % 7 as region, 'é' || i as name, i % 3 = 0 as flag,
  case when i % 5 > 0 then 'n' || i % 3 end as note, case when i % 4 > 0 then md5(i::text) end as hash,
  (i / 100)::decimal(9, 2) as price, date '2020-01-01' + i::int as day, timestamp '2020-01-01' + to_seconds(i) as at,
  case when i % 6 > 0 then [{'k': i % 2, 'v': list_resize([i, null], i % 3)}] end as nested from range(2500) t(i)`;

test.each([
  ["snappy", "V1", 1],
  ["gzip", "V1", 2],
  ["zstd", "V2", 3],
  ["lz4_raw", "V2", 5],
  ["brotli", "V1", 2],
])("%s pages of version %s read as DuckDB wrote them, on %d locations", async (codec, version, locations) => {
  using folder = scratch();
  const path = await saved(folder, MIXED, `, compression ${codec}, parquet_version ${version}, row_group_size 2048`);
  expect(Bun.deepEquals(await read(path, {}, locations), comparable(await duckdb(`from '${path}'`)))).toBe(true);
});

test("rows that are kept stay right when later pages are decoded in the same memory", async () => {
  using folder = scratch();
  const query =
    "select (i % 50) / 4 as coded, i / 8 as plain, 'r' || i % 7 as region, 'n' || i as name from range(7000) t(i)";
  for (const codec of ["snappy", "uncompressed"]) {
    const path = await saved(folder, query, `, compression ${codec}, row_group_size 2048`);
    const program = async (gang) => {
      using rows = Dataset.readParquet(gang, path).cache();
      await rows.size();
      return await rows.toLocal();
    };
    expect(Bun.deepEquals(await simulate(program, { locations: 1 }), [await duckdb(`from '${path}'`)])).toBe(true);
  }
});

test("Hadoop's LZ4 frames and a bare block both unpack", () => {
  const block = [0x15, 97, 1, 0, 0x10, 98];
  for (const input of [block, [0, 0, 0, 11, 0, 0, 0, 6, ...block]]) {
    const output = Buffer.alloc(11);
    expect([unpackHadoopLz4(Uint8Array.from(input), output), output.toString()]).toEqual([11, "aaaaaaaaaab"]);
  }
});

test("a column has the simplest type that holds all its values exactly, on any location count", async () => {
  using folder = scratch();
  using warn = spyOn(console, "warn").mockImplementation(() => {});
  const path = await saved(
    folder,
    `select * from (values
      (1::bigint, 1::bigint, 1::ubigint, 1.5::decimal(38, 18), 1.5::decimal(38, 18), timestamp '1969-12-31 23:59:59.5', timestamp '2020-01-01'),
      (-9007199254740991, 9007199254740993, 18446744073709551615, -0.1, -1.000000000000000001, null, timestamp '1969-12-31 23:59:59.999999')
    ) t(small, id, unsigned, short, long, coarse, fine)`,
  );
  const expected = [
    [1, 1n, 1n, 1.5, "1.500000000000000000", new Date(-500), "2020-01-01T00:00:00.000000Z"],
    [
      -9007199254740991,
      9007199254740993n,
      2n ** 64n - 1n,
      -0.1,
      "-1.000000000000000001",
      null,
      "1969-12-31T23:59:59.999999Z",
    ],
  ];
  for (const locations of [1, 2]) expect((await read(path, {}, locations)).map(Object.values)).toEqual(expected);
  expect(warn.mock.calls.slice(0, 2).join()).toMatch(
    /"long" has more digits than a number.*"fine" has more digits than a date/,
  );

  const schema = { small: "bigint", long: "number", fine: "date", id: "string" };
  expect((await read(path, { schema }))[1]).toEqual({
    small: -9007199254740991n,
    long: -1,
    fine: new Date(-1),
    id: "9007199254740993",
  });
  await expect(read(path, { schema: { id: "number" } })).rejects.toThrow(/"id" has a value that a number cannot hold/);
  await expect(read(path, { schema: { id: "date" } })).rejects.toThrow(/"id" cannot be read as "date"; .* "bigint"/);
});

test("in a schema, only a type with ? has nulls", async () => {
  using folder = scratch();
  const path = await saved(folder, "select * from (values (1, 'x'), (null, null)) t(n, s)");
  expect((await read(path, { schema: { n: "number", s: "string?" } }))[1]).toEqual({ n: Number.NaN, s: null });
  expect(await read(path, { schema: { n: "number?" } }, 1)).toEqual([{ n: 1 }, { n: null }]);
  await expect(read(path, { schema: { s: "string" } })).rejects.toThrow('give it the type "string?"');
});

test("rarer types, and names that are special in JavaScript", async () => {
  using folder = scratch();
  const uuid = "0f8fad5b-d9cb-469f-a165-70867728950e";
  const query = `select uuid '${uuid}' as id, time '13:05:09.25' as time, interval 2 day as span, '\\xff\\x00'::blob as data,
    map([1], [{'__proto__': 2}]) as "__proto__", 4294967295::uinteger as "a.b"`;
  const [row] = await read(await saved(folder, query));
  expect(Object.entries(row)).toEqual([
    ["id", uuid],
    ["time", "13:05:09.250000"],
    ["span", { months: 0, days: 2, milliseconds: 0 }],
    ["data", Uint8Array.of(255, 0)],
    ["__proto__", new Map([[1, JSON.parse('{"__proto__": 2}')]])],
    ["a.b", 4294967295],
  ]);
});

test("only the named columns are read, and a misspelt one is refused", async () => {
  using folder = scratch();
  const path = await saved(folder, "select 'a' || i as a, i as b from range(50) t(i)", ", compression uncompressed");
  // The first column's first page header is ruined.
  folder.file("a.parquet", readFileSync(path).fill(255, 4, 12));
  expect((await read(path, { columns: ["b"] }))[49]).toEqual({ b: 49 });
  const total = (gang) =>
    Dataset.readParquet(gang, path)
      .map((row) => row.b)
      .sum();
  expect(await simulate(total, { locations: 2 })).toEqual([1225, 1225]);
  await expect(read(path)).rejects.toThrow(/a\.parquet: the Parquet column "a" is damaged/);
  await expect(read(path, { columns: ["c"] })).rejects.toThrow(/no column "c"; the columns are "a", "b"/);
});

test("key=value folders are columns", async () => {
  using folder = scratch();
  mkdirSync(folder.file("run=7"));
  const root = folder.file("run=7/sales");
  const query = "select * from (values (2023, 'a/b', 1), (2024, 'c', 2), (2024, null, 3)) t(year, shop, n)";
  await duckdb(`copy (${query}) to '${root}' (format parquet, partition_by (year, shop))`);
  folder.file("run=7/sales/_SUCCESS", "");
  const all = [
    { n: 1, year: 2023, shop: "a/b" },
    { n: 2, year: 2024, shop: "c" },
    { n: 3, year: 2024, shop: null },
  ];
  for (const paths of [root, `${root}/**/*.parquet`, `${root}/*`]) {
    expect((await read(paths)).sort((a, b) => a.n - b.n)).toEqual(all);
  }
  expect(await read(`${root}/year=2023`)).toEqual([{ n: 1, shop: "a/b" }]);
  expect(await read(`${root}/year=2023`, { columns: ["run"], schema: { year: "string" } })).toEqual([
    { run: 7, year: "2023" },
  ]);
});

test("files may order their columns differently, but must agree on them", async () => {
  using folder = scratch();
  const queries = ["1 as a, 'x' as b", "'y' as b, 2.5::double as a", "3 as a", "'4' as a, 'z' as b"];
  const paths = queries.map((_, at) => folder.file(`${at}.parquet`));
  for (const [at, query] of queries.entries()) await duckdb(`copy (select ${query}) to '${paths[at]}'`);
  expect(await read(paths.slice(0, 2))).toEqual([
    { a: 1, b: "x" },
    { a: 2.5, b: "y" },
  ]);
  await expect(read(paths.slice(0, 3))).rejects.toThrow(
    /2\.parquet: the columns are "a", but the first file has "a", "b"/,
  );
  await expect(read(paths, { columns: ["a"] })).rejects.toThrow(
    /3\.parquet: the column "a" is of type string, but in .*0\.parquet/,
  );
});

test("a cut, encrypted or foreign file is a FormatError that names it", async () => {
  using folder = scratch();
  const good = readFileSync(await saved(folder, "select 1 as a"));
  for (const [bytes, reason] of [
    [good.subarray(0, -3), "cut short"],
    [Buffer.concat([good.subarray(0, -4), Buffer.from("PARE")]), "encrypted"],
    [Buffer.concat([good.subarray(0, 4), good.subarray(-30)]), "footer is damaged"],
    ["a,b\n1,2\n", "not a Parquet file"],
    ["", "not a Parquet file"],
    ["ARROW1\0\0", "an Arrow or Feather file"],
  ]) {
    const error = await read(folder.file("bad.parquet", bytes)).catch((each) => each);
    expect([error.name, error.message]).toEqual(["FormatError", expect.stringMatching(`bad.parquet: .*${reason}`)]);
  }
});
