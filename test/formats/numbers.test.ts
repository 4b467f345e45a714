import { expect, test } from "bun:test";
import { seededRandom } from "../../actors/base/random";
import { COMMA, parseFortranNumber, parseInteger, parseNumber } from "../../src/formats/text/numbers";

/** Parses `text` from the middle of other digits, which must not be read. */
const parsed = (parse, text, ...rest) => parse(Buffer.from(`77${text}77`), 2, 2 + Buffer.byteLength(text), ...rest);

test("numbers round exactly as Number does", () => {
  const random = seededRandom(5);
  const texts = [
    "9007199254740993",
    "9007199254740995",
    "4503599627370497.5",
    "1e23",
    "5e-324",
    "1e999",
    "-0",
    "0e999",
  ];
  for (let round = 0; round < 40_000; round++) {
    const value = (random() + random() / 2 ** 32) * 10 ** Math.floor(random() * 60 - 30);
    const digits = Array.from({ length: 1 + random() * 27 }, () => Math.floor(random() * 10)).join("");
    const point = Math.floor(random() * (digits.length + 1));
    texts.push(String(-value), value.toExponential(18), `${digits.slice(0, point)}.${digits.slice(point)}`);
  }
  expect(texts.filter((text) => !Object.is(parsed(parseNumber, text), Number(text)))).toEqual([]);
});

test("what is not a number is told from NaN", () => {
  for (const text of ["", "-", ".", "e5", "1e", "1e+", "1.2.3", "0x10", "1 ", "1,5", "--1", "1_000", "١", "1d3"]) {
    expect(parsed(parseNumber, text), text).toBeUndefined();
  }
  const words = ["nan", "NaN", "inf", "-Infinity"].map((text) => parsed(parseNumber, text));
  expect(words).toEqual([NaN, NaN, Infinity, -Infinity]);
});

test("decimal commas and Fortran's exponents", () => {
  expect(["1,5", "1,5e-300", "1.5"].map((text) => parsed(parseNumber, text, COMMA))).toEqual([
    1.5,
    1.5e-300,
    undefined,
  ]);
  const texts = ["1.5D+03", "-.5d-1", "1.5-103", "2.Q1", "1-2"];
  expect(texts.map((text) => parsed(parseFortranNumber, text))).toEqual([1500, -0.05, 1.5e-103, 20, undefined]);
});

test("integers are exact or refused", () => {
  const texts = ["-12", "+7", "-0", "9007199254740991", "9007199254740993", "1.0", "", "-"];
  expect(texts.map((text) => parsed(parseInteger, text))).toEqual([
    -12,
    7,
    0,
    2 ** 53 - 1,
    ...Array(4).fill(undefined),
  ]);
});
