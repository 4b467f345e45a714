import { expect, test } from "bun:test";
import { DArray, DMatrix } from "paragang/containers";
import { sweep } from "../support/sweep";
import { count, failureOf, matrixDistributions, rowsOf, table } from "./distributions";

// Pasting pictures together abides, and any wrong order or grouping shows in the result.
const paste = {
  above: (top, bottom) => [...top, ...bottom],
  beside: (left, right) => left.map((line, i) => line + right[i]),
};
const word = (i, j) => `<${i},${j}>`;
const picture = (top, bottom, left, right) =>
  table(bottom - top, right - left, (i, j) => word(top + i, left + j)).map((line) => line.join(""));
const add = (a, b) => a + b;
const sums = { above: add, beside: add };

const everywhere = (check) =>
  sweep(
    async (gang) => {
      for (const [rows, cols] of [
        [1, 1],
        [2, 5],
        [7, 6],
      ]) {
        for (const distribution of matrixDistributions(rows, cols, gang.size)) {
          await check(DMatrix.generate(gang, rows, cols, word, { distribution }), rows, cols);
        }
      }
    },
    undefined,
    { counts: [1, 2, 5, 6] },
  );

test("reduce and cata, in every evaluation", () =>
  everywhere(async (m, rows, cols) => {
    expect(await m.map((text) => [text]).reduce(paste)).toEqual(picture(0, rows, 0, cols));
    for (const evaluation of ["divide", "nested"]) {
      const leaf = (text, i, j) => [text === word(i, j) ? text : "?"];
      expect(await m.cata(leaf, paste, { evaluation })).toEqual(picture(0, rows, 0, cols));
    }
  }));

test("scan2d covers the rectangle up to each element, and in reverse from it", () =>
  everywhere(async (m, rows, cols) => {
    const cells = m.map((text) => [text]);
    expect(await rowsOf(await cells.scan2d(paste))).toEqual(table(rows, cols, (i, j) => picture(0, i + 1, 0, j + 1)));
    await cells.scan2d(paste, { reverse: true, out: cells });
    expect(await rowsOf(cells)).toEqual(table(rows, cols, (i, j) => picture(i, rows, j, cols)));
  }));

test("accumulate obeys its equation", () =>
  everywhere(async (m, rows, cols) => {
    const combine = (text, total, i, j) => [`${text}${i + j}:${total.join("/")};`];
    const expected = table(rows, cols, (i, j) => combine(word(i, j), picture(0, i + 1, 0, j + 1), i, j)).map((line) =>
      line.join(""),
    );
    expect(await m.accumulate({ lift: (text) => [text], scan: paste, combine, reduce: paste })).toEqual(expected);
  }));

test("rows and columns are reduced, or collected, onto each of their elements", () =>
  everywhere(async (m, rows, cols) => {
    const row = (i) => count(cols).map((j) => word(i, j));
    const col = (_, j) => count(rows).map((i) => word(i, j));
    expect(await rowsOf(await m.allReduceRows(add))).toEqual(table(rows, cols, (i) => row(i).join("")));
    expect(await rowsOf(await m.allReduceCols(add))).toEqual(table(rows, cols, (i, j) => col(i, j).join("")));
    expect(await rowsOf(await m.allRows())).toEqual(table(rows, cols, row));
    expect(await rowsOf(await m.allCols())).toEqual(table(rows, cols, col));
  }));

test("SkeTo's samples on numbers", () =>
  sweep(async (gang) => {
    const m = DMatrix.filled(gang, 20, 11, 2, { type: Uint8Array, distribution: "rectangle" });
    expect(await m.reduce(sums)).toBe(440);
    expect(await m.cata((x) => x * x, sums)).toBe(880);
    expect(await rowsOf(await m.scan2d(sums))).toEqual(table(20, 11, (i, j) => 2 * (i + 1) * (j + 1)));
    const reversed = await m.scan2d(sums, { reverse: true, type: Int32Array });
    expect(await rowsOf(reversed)).toEqual(table(20, 11, (i, j) => 2 * (20 - i) * (11 - j)));
    expect(await rowsOf(await m.allReduceCols(add))).toEqual(table(20, 11, () => 40));
    expect(await (await m.allRows()).get(19, 0)).toEqual(new Uint8Array(11).fill(2));
  }));

test("nested operators run skeletons on the gang that holds their operands", () =>
  sweep(
    async (gang) => {
      let largest = 0;
      const addInParallel = (a, b, group) => {
        largest = Math.max(largest, group.size);
        return DArray.from(group, [a, b]).fold(add);
      };
      const m = DMatrix.generate(gang, 8, 4, (i, j) => i * 4 + j, { distribution: "rectangle" });
      return [await m.reduce({ above: addInParallel, beside: addInParallel }, { evaluation: "nested" }), largest];
    },
    (_rank, size) => [496, size],
  ));

test("errors name the values at fault", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.filled(gang, 2, 2, 0);
      expect(await failureOf(() => DMatrix.filled(gang, 0, 2, 0).reduce(sums))).toContain("empty (0 x 2)");
      expect(await failureOf(() => m.reduce({ above: add }))).toContain("beside must be a function");
      expect(await failureOf(() => m.scan2d(add))).toContain("above, beside");
      expect(await failureOf(() => m.reduce(sums, { evaluation: "fast" }))).toContain("evaluation must be one of");
    },
    undefined,
    { counts: [2] },
  ));
