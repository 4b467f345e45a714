import { describe, expect, test } from "bun:test";
import { simulate } from "paragang/testing";
import { together } from "../../actors/team/team";
import { arffOf } from "../../src/formats/arff";
import { formatJsonLine, readJsonLines } from "../../src/formats/json-lines";
import { openTable } from "../../src/formats/table";
import { openText, shareTextFile } from "../../src/formats/text/open-text";
import { dataPath, testWithData } from "../support/needs";
import { scratch } from "../support/scratch";

const openArff = (gang, path) =>
  together(gang, "ARFF", async (team) => arffOf(team, await shareTextFile(team, path, {})));

const readNumericTable = (gang, path) =>
  together(gang, "table", async (team) => {
    const table = await openTable(team, await shareTextFile(team, path, {}), {});
    return { columns: table.columns, ...(await table.read()) };
  });

async function readWith(reader, text, locations = 3) {
  using folder = scratch();
  const path = folder.file("a", text);
  return (await simulate(async (gang) => [...(await reader(gang, path))].flat(), { locations })).flat();
}

describe("JSON Lines", () => {
  const reader = async (gang, path) => readJsonLines(await openText(gang, path));

  test("reads back what is written, past blank lines", async () => {
    const values = [{ a: "x\n\u2028é", b: null, c: {} }, "text", 1.5, null, { id: 2n ** 63n + 1n, large: 1e20 }];
    expect(await readWith(reader, `\ufeff${values.map(formatJsonLine).join(" \r\n")}`)).toEqual(values);
  });

  test("names the line at fault", async () => {
    await expect(readWith(reader, '1\n\n2\n{"a":\n4')).rejects.toThrow(/a:4: the line is not one JSON value/);
  });

  test("refuses to write what JSON would lose", () => {
    for (const value of [undefined, { a: NaN }, [new Map([[1, 2]])]]) {
      expect(() => formatJsonLine(value)).toThrow(/as JSON/);
    }
  });
});

describe("ARFF", () => {
  const reader = async (gang, path) => (await openArff(gang, path)).rows();
  const head =
    "% note\n@RELATION it's\n@attribute 'a b' real\n@Attribute kind {x, 'y z'}\n@attribute s string\n@data\n";

  test("dense and sparse rows, quotes, comments and missing values", async () => {
    const rows = await readWith(
      reader,
      `${head}1.5, x, 'a,\\'%'\n% skip\n\n?\t'y z'\t'?' % why\n{2 b}\n{0 -.5e1, 1 "y z"}`,
    );
    expect(rows).toEqual([
      [1.5, "x", "a,'%"],
      [null, "y z", "?"],
      [0, "x", "b"],
      [-5, "y z", ""],
    ]);
  });

  test("faults name their line", async () => {
    const cases = [
      ["1,x", /:7: the row has 2 values/],
      ["1,,s", /:7: a value is left out/],
      ["0x1,x,s", /:7: "0x1" in attribute "a b" is not a number/],
      ["1,w,s", /:7: "w" is not among the labels/],
      ["1,x,'s", /:7: a quote is never closed/],
      ["{3 1}", /:7: indices must rise/],
    ];
    for (const [row, message] of cases) await expect(readWith(reader, head + row)).rejects.toThrow(message);
    await expect(readWith(reader, "@relation r\n@attribute a relational\n")).rejects.toThrow(/:2: the type of "a"/);
  });
});

describe("tables of numbers", () => {
  const reader = async (gang, path) => (await readNumericTable(gang, path)).values;

  test("come from CSV with or without a header, and from ARFF", async () => {
    expect(await readWith(reader, "1,2\n3,NA\n")).toEqual([1, 2, 3, NaN]);
    expect(await readWith(reader, "x;y\n1,5;2\n")).toEqual([1.5, 2]);
    const arff = "@relation r\n@attribute a {-1,1}\n@attribute b {no,yes}\n@data\n-1,yes\n?,no";
    expect(await readWith(reader, arff)).toEqual([-1, 1, NaN, 0]);
    await expect(readWith(reader, ",0,1\n0.5,5,6\n")).rejects.toThrow(/:1: the row might be data, or a header/);
    await expect(readWith(reader, "1,x\n3,4\n")).rejects.toThrow(/:1: "x" in column "column2" is not a number/);
  });

  testWithData("friedman1", async () => {
    const path = dataPath("sgpp/datasets/friedman1_10d_2000.arff");
    const parts = await simulate((gang) => readNumericTable(gang, path), { locations: 3 });
    expect(parts[2].columns.at(-1)).toBe("class");
    expect(parts.reduce((sum, part) => sum + part.values.length, 0)).toBe(2001 * 11);
    expect(parts[0].values[10]).toBe(15.2120669235);
  });
});
