import { afterAll, beforeAll, describe, expect, spyOn, test } from "bun:test";
import { readdirSync } from "node:fs";
import fc from "fast-check";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { csvFormatter } from "../../src/formats/csv/format-csv";
import { openCsv } from "../../src/formats/csv/open-csv";
import { dataPath, testWithData } from "../support/needs";
import { scratch } from "../support/scratch";
import { sized } from "../support/sizes";

let warn: ReturnType<typeof spyOn>;
beforeAll(() => {
  warn = spyOn(console, "warn").mockImplementation(() => {});
});
afterAll(() => warn.mockRestore());

async function readFiles(paths, options = {}, locations = 3, shape = "records") {
  const read = async (gang) => [...(await openCsv(gang, paths, options))[shape]()].flat();
  return (await simulate(read, { locations })).flat();
}

async function read(text, options = {}, locations = 3, shape = "records") {
  using folder = scratch();
  return await readFiles(folder.file("a.csv", text), options, locations, shape);
}

describe("borders", () => {
  test("a file with quoted newlines reads the same when split at every byte", async () => {
    const body = '1,"é\r\n""x"",\r\n€"\r\n"\n",5" nail\r\n"a"  , "b,\n"\r\n4,""""\r\n';
    const rows = [
      { a: "1", b: 'é\r\n"x",\r\n€' },
      { a: "\n", b: '5" nail' },
      { a: "a", b: "b,\n" },
      { a: "4", b: '"' },
    ];
    // On two locations, each two bytes of blank lines at one end move the border by one byte.
    const size = Buffer.byteLength(body) + 6;
    for (let shift = -size; shift <= size; shift += 2) {
      const text = `${"\n".repeat(Math.max(0, shift))}a,b\r\n${body}${"\n".repeat(Math.max(0, -shift))}`;
      expect(await read(text, {}, 2), `shift ${shift}`).toEqual(rows);
    }
    expect(await read(Buffer.from(`\ufeffa,b\r\n${body}`, "utf16le"), {}, 16)).toEqual(rows);
  });

  test("what is written reads back, on any location count", async () => {
    const cell = fc.string({ unit: fc.constantFrom("a", "é", '"', ",", ";", "\t", " ", "\n", "\r"), maxLength: 5 });
    const table = fc.array(fc.tuple(cell, cell), { maxLength: 6 });
    await fc.assert(
      fc.asyncProperty(
        table,
        fc.constantFrom(",", ";", "\t"),
        fc.integer({ min: 1, max: 7 }),
        async (rows, delimiter, n) => {
          const text = [["x", "y"], ...rows].map(csvFormatter({ delimiter, guardFormulas: false })).join("");
          expect(await read(text, {}, n, "rows")).toEqual(rows);
        },
      ),
      { seed: 2, numRuns: sized(75, 150) },
    );
  });

  test("a quoted field may span blocks and whole locations", async () => {
    const long = 'line, "quoted"\n'.repeat(60_000);
    const rows = [["1", "a"], ["2", long], ...Array.from({ length: 40_000 }, (_, index) => [`${index}`, "b\nc"])];
    const got = await read([["x", "y"], ...rows].map(csvFormatter()).join(""), {}, 5, "rows");
    expect(Bun.deepEquals(got, rows)).toBe(true);
  });
});

describe("dialects", () => {
  const expected = [
    { name: "Ann", size: 1.5 },
    { name: "Bo", size: -20 },
  ];
  const forms = {
    semicolons: "name;size\nAnn;1,5\nBo;-20\n",
    tabs: "name\tsize\rAnn\t1.5\rBo\t-20",
    bars: "name|size\nAnn|1.5\nBo|-20",
    "a stated delimiter": "sep=:\r\nname:size\r\nAnn:1.5\r\nBo:-20\r\n",
    "quoted decimal commas": 'name,size\nAnn,"1,5"\nBo,-20\n',
    "a title": "Sizes\nname,size\nAnn,1.5\nBo,-20\n",
    "a padded title": "Sizes;\n;\nname;size\nAnn;1,5\n;\nBo;-20\n",
    "a title with a comma": "Sizes, by name\n\nname;size\nAnn;1,5\nBo;-20\n",
    "blank rows": "\n \nname,size\n\nAnn,1.5\n,\n  \nBo,-20\n\n",
    "a space after each delimiter": 'size, name\n1.5, Ann\n-20, "Bo"\n',
    "closing delimiters": "name,size,\nAnn,1.5,\nBo,-20,\n",
    "spaces around names and numbers": " name , size\nAnn, 1.5 \nBo,\u221220\n",
  };
  for (const [name, text] of Object.entries(forms)) {
    test(name, async () => {
      for (const n of [1, 5]) expect(await read(text, { numeric: ["size"] }, n)).toEqual(expected);
    });
  }

  test("spaces in text stay, unless an option says otherwise", async () => {
    expect(await read('a,b\n x ," y "')).toEqual([{ a: " x ", b: " y " }]);
    expect(await read('a,b\n x ," y "', { trim: true })).toEqual([{ a: "x", b: " y " }]);
    expect(await read("a, b\nx, y", { trim: false })).toEqual([{ a: "x", b: " y" }]);
  });

  test("a title is never passed over in silence", async () => {
    warn.mockClear();
    await read("Sizes\nname,size\nAnn,1\n");
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/above line 2 is taken for a title/)]]);
  });

  test("options settle what the file leaves open", async () => {
    await expect(read("a,b;c\nd,e;f\n")).rejects.toThrow(/a\.csv:1: the delimiter could be "," or ";"/);
    expect(await read("a,b;c\nd,e;f\n", { delimiter: ";" })).toEqual([{ "a,b": "d,e", c: "f" }]);
    await expect(read("x\n1,5\n2,5\n")).rejects.toThrow(/title or a header/);
    expect(await read("x\n1,5\n", { delimiter: ";", numeric: true })).toEqual([{ x: 1.5 }]);
    expect(await read('junk,"\na,b\n1,2', { skipLines: 1 })).toEqual([{ a: "1", b: "2" }]);
    expect(await read('"a\tb\n"c\td', { quotes: false, header: false }, 2, "rows")).toEqual([
      ['"a', "b"],
      ['"c', "d"],
    ]);
    expect(await read("1,2", { header: false, columns: ["x", "y"] })).toEqual([{ x: "1", y: "2" }]);
    expect(await read("1,5;2,5\n", { header: "auto", numeric: true })).toEqual([{ column1: 1.5, column2: 2.5 }]);
  });

  test("files may differ in dialect and column order, but not in columns", async () => {
    using folder = scratch();
    const paths = [folder.file("1", "a,b\n1,2"), folder.file("2", ""), folder.file("3", "b;a\n4;3")];
    expect(await readFiles(paths, {}, 2, "rows")).toEqual([
      ["1", "2"],
      ["3", "4"],
    ]);
    await expect(readFiles([...paths, folder.file("4", "a,c\n1,2")])).rejects.toThrow(/4:1: the columns are "a", "c"/);
  });

  test("the parts of one source share a dialect", async () => {
    using folder = scratch();
    const semicolons = [folder.file("1", "a;b\n1.125;1\n"), folder.file("2", "a;b\n2.5;1\n")];
    expect(await readFiles(semicolons, { numeric: true }, 2, "rows")).toEqual([
      [1.125, 1],
      [2.5, 1],
    ]);
    const bare = [folder.file("3", "x;\n"), folder.file("4", "y,z;w\n")];
    expect(await readFiles(bare, { header: false }, 2, "rows")).toEqual([
      ["x", ""],
      ["y,z", "w"],
    ]);
  });

  test("columns named like years keep their order, and new ones go last", async () => {
    using folder = scratch();
    const [from, to] = [folder.file("a.csv", "country,2020,2019\nFrance,1,2\n"), folder.file("b.csv")];
    await simulate(
      (gang) =>
        Dataset.readCsv(gang, from)
          .map((row) => ({ n: 3, ...row }))
          .writeCsv(to),
      { locations: 3 },
    );
    expect(await Bun.file(to).text()).toBe("country,2020,2019,n\nFrance,1,2,3\n");
  });

  test("__proto__ is a column like any other", async () => {
    const [record] = await read("__proto__,constructor\nx,y\n", {}, 1);
    expect(Object.entries(record)).toEqual([
      ["__proto__", "x"],
      ["constructor", "y"],
    ]);
  });
});

describe("numbers", () => {
  const column = async (text, options = {}) => (await read(text, { numeric: ["b"], ...options })).map((row) => row.b);

  test("1,234 and 1.234 are read only when something tells which mark is decimal", async () => {
    await expect(column("a;b\nx;1\nx;1.234")).rejects.toThrow(/:3: "1.234" in column "b" leaves the decimal mark in/);
    await expect(column('a,b\nx,"1,234"')).rejects.toThrow(/:2: .* in doubt/);
    await expect(column("a;b\nx;1,5\nx;1.234")).rejects.toThrow(/:3: .* in doubt/);
    expect(await column("a;b\nx;1,234\nx;2,5")).toEqual([1.234, 2.5]);
    expect(await column("a;b\nx;1.234\nx;1.234.567,5", { decimal: "," })).toEqual([1234, 1234567.5]);
    expect(await column("a;b\nx;1.234\nx;1,234", { decimal: "." })).toEqual([1.234, 1234]);
    await expect(column("a;b\nx;1.5", { decimal: "," })).rejects.toThrow(/not a number with the decimal mark ","/);
  });

  test("missing values are NaN, and other text is refused", async () => {
    expect(await column("a,b\nx,NA\nx,\nx,3")).toEqual([NaN, NaN, 3]);
    expect(await column("a,b\nx,-999\nx,3", { missing: ["-999"] })).toEqual([NaN, 3]);
    await expect(column("a,b\nx,1\nx,12 kg")).rejects.toThrow(/:3: "12 kg" in column "b" is not a number/);
    await expect(column("a,c\n1,2")).rejects.toThrow(/names "b", but the columns are "a", "c"/);
  });
});

describe("refusals name the line", () => {
  const filler = '1,"a\nb"\n'.repeat(1500);
  const cases = [
    ["1\n", {}, /:3002: the row has 1 fields, but the table has 2/],
    ["1,2,3\n", {}, /:3002: the row has 3 fields/],
    ['1,"x"y\n', {}, /:3002: text follows the closing quote of field 2/],
    ['1,"x\n2,y\n', {}, /:3002: a quote opens here and is never closed/],
    [`1,${"x".repeat(11)}\n`, { maxFieldBytes: 10 }, /:3002: field 2 is longer than 10 B/],
    [`1,"${"x\n".repeat(200_000)}`, { maxLineBytes: "1KB" }, /:3002: the row is longer than 1 KB/],
  ];
  for (const [tail, options, message] of cases) {
    test(String(message), async () => {
      for (const n of [1, 3]) await expect(read(`a,b\n${filler}${tail}`, options, n)).rejects.toThrow(message);
    });
  }

  test("a header that lacks a name", async () => {
    await expect(read("a,b\nr1,1,2\nr2,3,4\n", {}, 1)).rejects.toThrow(/:2: the row has 3 fields/);
  });
});

describe("writing", () => {
  test("formulas are guarded, and numbers are left alone", () => {
    const cells = ["=1+1", "+A1", "-2+3", "@SUM(1)", " =1", "-5", "+1.5e3", -5, "a=b", "a;=1"];
    expect(csvFormatter()(cells)).toBe(`'=1+1,'+A1,'-2+3,'@SUM(1),' =1,-5,+1.5e3,-5,a=b,"a;=1"\n`);
    expect(csvFormatter({ guardFormulas: false })(["=1"])).toBe("=1\n");
  });

  test("values other than text", () => {
    expect(csvFormatter()([-0, 2n, true, null, new Date(0)])).toBe("-0,2,true,,1970-01-01T00:00:00.000Z\n");
    expect(() => csvFormatter()([{ a: 1 }])).toThrow(/a CSV field must be/);
  });
});

testWithData("csv-spectrum", async () => {
  const names = readdirSync(dataPath("csv/csv-spectrum/csvs"));
  expect(names.length).toBe(11);
  for (const name of names) {
    const expected = await Bun.file(dataPath("csv/csv-spectrum/json", name.replace(".csv", ".json"))).json();
    for (const n of [1, 2, 5])
      expect(await readFiles(dataPath("csv/csv-spectrum/csvs", name), {}, n)).toEqual(expected);
  }
});

testWithData("penguins", async () => {
  const rows = await readFiles(dataPath("csv/penguins_raw.csv"), { numeric: ["Body Mass (g)"] });
  const gentoo = rows.filter((row) => row.Species.startsWith("Gentoo")).map((row) => row["Body Mass (g)"]);
  const known = gentoo.filter((mass) => !Number.isNaN(mass));
  expect([rows.length, gentoo.length]).toEqual([344, 124]);
  expect(known.reduce((a, b) => a + b) / known.length).toBeCloseTo(5076.01626, 4);
});
