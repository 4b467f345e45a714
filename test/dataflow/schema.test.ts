import { afterEach, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { seededRandom } from "../../actors/base/random";
import { parseIsoDate, parseText } from "../../src/formats/columns/reading/cells";
import { nativeCsv } from "../../src/formats/columns/reading/csv-native";
import { nativeCsvWriter } from "../../src/formats/columns/writing/csv-native";
import { recordFraming, walkUnquoted } from "../../src/formats/csv/quoting";
import { nativeQuoting } from "../../src/formats/csv/quoting-native";
import { syntaxOf } from "../../src/formats/csv/syntax";
import { findCompiler } from "../../src/kernels/compile/compiler";
import { nativeSlices } from "../../src/kernels/slices-native";
import { testNeeding } from "../support/needs";
import { scratch } from "../support/scratch";
import { sweep } from "../support/sweep";
import { failure } from "./oracle";

const compiler = process.env.PARAGANG_CC ?? "";
afterEach(() => {
  process.env.PARAGANG_CC = compiler;
});

const SCHEMA = { id: "bigint", name: "string", price: "number", paid: "boolean?", at: "date?", note: "string?" };
const ROWS = [
  { id: 9007199254740993n, name: "a,b", price: 1.5, paid: true, at: new Date("2024-02-29T10:00:00.120Z"), note: "x" },
  { id: -1n, name: "", price: Number.NaN, paid: null, at: null, note: null },
];

test("a schema picks and types the columns of CSV and JSON Lines", async () => {
  using folder = scratch();
  const csv = folder.file(
    "a.csv",
    'note,id,other,name,price,paid,at\nx,9007199254740993,?,"a,b",1.5,TRUE,2024-02-29 12:00:00.12+02\nNA,-1,?,,,,\n',
  );
  const json = folder.file(
    "a.jsonl",
    '{"id":9007199254740993,"name":"a,b","price":1.5,"paid":true,"at":"2024-02-29T10:00:00.120Z","note":"x","other":[]}\n\n{"id":"-1","name":"","paid":null}\n',
  );
  const read = (gang) =>
    Promise.all([
      Dataset.readCsv(gang, csv, { schema: SCHEMA }).allGather(),
      Dataset.readJsonLines(gang, json, { schema: SCHEMA }).allGather(),
    ]);
  await sweep(read, [ROWS, ROWS], { counts: [1, 3] });
});

test("what does not fit a schema is named, with its line", async () => {
  using folder = scratch();
  const csv = folder.file("a.csv", "a,b,c\n1,2024-01-01,x\n9007199254740993,2023-02-29,\n");
  const json = folder.file("a.jsonl", '{"a":1,"c":"x"}\n{"a":9007199254740993}\n[]\n');
  for (const [path, schema, message] of [
    [csv, { pirce: "number" }, 'a.csv:1: the schema names "pirce", but the columns are "a", "b", "c"'],
    [csv, { a: "number" }, 'a.csv:3: "9007199254740993" in column "a" is past 2^53'],
    [csv, { b: "date" }, 'a.csv:3: "2023-02-29" in column "b" is not an ISO 8601 date'],
    [csv, { c: "boolean" }, 'a.csv:2: "x" in column "c" is not true, false'],
    [csv, { a: "integer" }, 'the type of "a" must be'],
    [json, { pirce: "number" }, "a.jsonl:3: with a schema, every value must be a record"],
    [
      folder.file("b.jsonl", '{"a":1}\n'),
      { pirce: "number" },
      'names "pirce", but no record has that field; the first has "a"',
    ],
    [json, { a: "number" }, 'a.jsonl:2: 9007199254740993n in column "a" is past 2^53'],
    [
      json,
      { c: "string" },
      'a.jsonl:2: the fields are "a", so column "c" has no value here; to allow that, give it the type "string?"',
    ],
    [json, { a: "boolean" }, 'a.jsonl:1: 1 in column "a" is not a boolean'],
  ]) {
    const read = (gang) => Dataset[path === csv ? "readCsv" : "readJsonLines"](gang, path, { schema }).size();
    expect(await failure(read, { locations: 1 })).toContain(message);
  }
});

test("ISO dates parse as Date parses them, and nothing else does", () => {
  const random = seededRandom(1);
  for (let i = 0; i < 2000; i++) {
    const text = new Date(-62e12 + random() * 315e12).toISOString();
    for (const form of [text, text.slice(0, 10), text.replace("Z", "-03:30")])
      expect(parseText(parseIsoDate, form)).toBe(Date.parse(form));
  }
  for (const text of [
    "1900-02-29",
    "2024-13-01",
    "2024-1-01",
    "2024-01-01T",
    "2024-01-01T24:00",
    "2024-01-01T10:00+1",
    "2024-01-01T10:00:00.Z",
    "20x4-01-01",
  ]) {
    expect(parseText(parseIsoDate, text), text).toBeNaN();
  }
});

/** Runs `program` with the accelerators and without, and expects the same result or error of both. */
async function bothWays(program) {
  const outcomes = [];
  for (const setting of ["none", compiler]) {
    process.env.PARAGANG_CC = setting;
    for (const load of [nativeCsv, nativeCsvWriter, nativeQuoting, nativeSlices])
      expect(load(Infinity) === undefined).toBe(setting === "none");
    outcomes.push(await simulate(program, { locations: 1 }).catch((error) => error.message));
  }
  expect(outcomes[1]).toEqual(outcomes[0]);
  return outcomes[0];
}

function pickerFor(seed) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const digits = (most) => Array.from({ length: 1 + Math.floor(random() * most) }, () => pick("0123456789")).join("");
  return { random, pick, digits };
}

const TEXTS = [
  "",
  "a",
  "é",
  "東京",
  "NA",
  "sixteen bytes ab",
  "sixteen bytes abc",
  "x".repeat(70),
  "a,b",
  'say "hi"',
  "two\nlines",
  "cr\r\nlf",
  " pad ",
  "=1+1",
  "-5",
  "\u00a0x",
  "x\u3000",
  "\uff0bx",
  "a|b",
  "t\tb",
];
const withCompiler = testNeeding("a C compiler", findCompiler() !== undefined);

withCompiler(
  "the scanner in C reads what the general reader does, and fails where it fails",
  async () => {
    using folder = scratch();
    let sound = 0;
    for (let seed = 0; seed < 60; seed++) {
      const { random, pick, digits } = pickerFor(seed);
      const [delimiter, point] = pick([",.", ";,", "\t."]);
      const quoted = (text) => (/[",;\t\r\n]/.test(text) || random() < 0.1 ? `"${text.replaceAll('"', '""')}"` : text);
      const number = () =>
        pick(["", "-"]) +
        pick([
          digits(9),
          `${digits(5)}${point}${digits(4)}`,
          `${digits(3)}${point}${digits(18)}`,
          `${point}5`,
          `1${point}`,
          `${digits(2)}e-${digits(1)}`,
        ]);
      const cells = () => [
        pick([digits(18), `-${digits(3)}`, "+4"]),
        pick(TEXTS),
        random() < 0.1 ? pick(["", "NA", " 7 ", "inf"]) : number(),
        pick(["true", "F", "0", ""]),
        pick(["2020-02-29", "2020-01-01T01:02:03Z", ""]),
        pick(TEXTS) + pick(["", digits(4)]),
      ];
      const lines = [Object.keys(SCHEMA), ...Array.from({ length: 100 }, cells)].map((row) =>
        row.map(quoted).join(delimiter),
      );
      let text = lines.map((line) => line + (seed % 3 ? "\n" : "\r\n")).join("");
      const at = 40 + Math.floor(random() * (text.length - 40));
      if (seed % 2)
        text =
          text.slice(0, at).toWellFormed() +
          pick(['"', "\r", "\n", delimiter, " ", "x", "-", point, "9".repeat(20), `\n${delimiter.repeat(5)}\n`]) +
          text.slice(at);
      const path = folder.file("a.csv", text);
      const outcome = await bothWays((gang) =>
        Dataset.readCsv(gang, path, { schema: SCHEMA, delimiter, decimal: point }).allGather(),
      );
      if (seed % 2 === 0) expect(outcome[0]).toHaveLength(100);
      else sound += Number(Array.isArray(outcome));
    }
    expect(sound).toBeWithin(3, 28);
  },
  30_000,
);

withCompiler(
  "the writer in C gives the bytes of the general one",
  async () => {
    using folder = scratch();
    for (let seed = 0; seed < 24; seed++) {
      const { random, pick, digits } = pickerFor(seed);
      const odd = seed % 4 === 0;
      const rows = Array.from({ length: 100 }, () => ({
        text: seed % 2 ? pick(TEXTS) : pick(["a", "", null]),
        number:
          pick([1, -1]) *
          pick([0, Number(digits(15)), Number(`${digits(9)}.${digits(6)}`), 1e-6, Number.NaN, odd ? random() : 0.5]),
        big: pick([null, BigInt(digits(18)), -(2n ** 63n)]),
        at: new Date(Math.floor((odd ? -9e13 : -3e13) + random() * 28e13)),
        paid: pick([true, false, null]),
      }));
      const options = { delimiter: pick([",", "\t", ";"]), columns: seed % 5 ? undefined : ["text", "paid"] };
      await bothWays(async (gang) =>
        readFileSync(
          (
            await Dataset.from(gang, rows)
              .sortBy((row) => row.text)
              .writeCsv(folder.file("a.csv"), options)
          )[0],
          "utf8",
        ),
      );
    }
  },
  30_000,
);

test("repeated strings from a file group, join, sort, spill and save as any others", async () => {
  using folder = scratch();
  const rows = Array.from({ length: 3000 }, (_, i) => ({ city: `c${(i * i) % 17}`, n: i }));
  const path = folder.file("a.csv", `city,n\n${rows.map((row) => `${row.city},${row.n}\n`).join("")}`);
  nativeCsv(Infinity);
  const byCity = rows.toSorted((a, b) => (a.city < b.city ? -1 : Number(a.city > b.city)));
  for (const memory of ["256KB", "64MB"]) {
    await sweep(
      async (gang) => {
        const read = Dataset.readCsv(gang, path, { numeric: ["n"] });
        const cities = read.map((row) => row.city).distinct();
        await read.sortBy((row) => row.city).writeBinary(folder.file("a.bin"));
        const joined = read.innerJoin(
          cities,
          (row) => row.city,
          (city) => city,
          (row) => row.n,
        );
        return Promise.all([cities.size(), joined.sum(), Dataset.readBinary(gang, folder.file("a.bin")).allGather()]);
      },
      [9, (3000 * 2999) / 2, byCity],
      { counts: [1, 3], memory },
    );
  }
});

withCompiler(
  "quotes are followed alike in C",
  async () => {
    const { pick } = pickerFor(1);
    const texts = Array.from({ length: 1500 }, (_, i) =>
      Buffer.from(Array.from({ length: 1 + (i % 150) }, () => pick('"",\n\r ab')).join("")),
    );
    const syntax = syntaxOf(",", {});
    const { lastEnd } = recordFraming(syntax);
    await bothWays(() =>
      texts.map((text) => [lastEnd(text), walkUnquoted(text, false, syntax), walkUnquoted(text, true, syntax)]),
    );
  },
  30_000,
);
