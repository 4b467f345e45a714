import { expect } from "bun:test";
import fc from "fast-check";
import { snappyCompress } from "hyparquet-writer/src/snappy.js";
import { readHybrid, writeHybrid } from "../../../src/formats/parquet/hybrid";
import { nativePages } from "../../../src/formats/parquet/native";
import { unpackSnappy } from "../../../src/formats/parquet/snappy";
import { testNeeding } from "../../support/needs";

const testWithCompiler = testNeeding("a C compiler", nativePages(Infinity));

/** What `decode` gives or throws: with C, and then with JavaScript alone. */
function bothWays(decode) {
  const attempt = () => {
    try {
      return decode();
    } catch (error) {
      return error.message;
    }
  };
  const withC = attempt();
  const { PARAGANG_CC: compiler } = process.env;
  process.env.PARAGANG_CC = "none";
  try {
    return [withC, attempt()];
  } finally {
    if (compiler === undefined) delete process.env.PARAGANG_CC;
    else process.env.PARAGANG_CC = compiler;
  }
}

const damage = fc.option(fc.tuple(fc.nat(), fc.nat(255)), { freq: 2 });

function damaged(bytes, edit) {
  const copy = new Uint8Array(bytes);
  if (edit !== null) copy[edit[0] % copy.length] = edit[1];
  return copy;
}

testWithCompiler("C and JavaScript unpack Snappy alike, also where it is damaged", () => {
  const pieces = fc.array(
    fc.oneof(fc.constantFrom("a", "abc", "0123456789", "x".repeat(70)), fc.string({ maxLength: 80 })),
    { size: "medium" },
  );
  const property = fc.property(pieces, damage, (parts, edit) => {
    const plain = new TextEncoder().encode(parts.join(""));
    const packed = damaged(snappyCompress(plain), edit);
    const [withC, without] = bothWays(() => unpackSnappy(packed, plain.length, (length) => new Uint8Array(length)));
    expect(withC).toEqual(without);
    if (edit === null) expect(withC).toEqual(plain);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

testWithCompiler("C and JavaScript decode runs alike, also where they are damaged", () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 24 }),
    fc.array(fc.nat(), { minLength: 1, size: "medium" }),
    damage,
    (width, numbers, edit) => {
      const values = Int32Array.from(numbers, (number) => number % 2 ** width);
      const bytes = damaged(writeHybrid(values, width), edit);
      const [withC, without] = bothWays(() => readHybrid(bytes, width, values.length, 2 ** width));
      expect(withC).toEqual(without);
      if (edit === null) expect(withC).toEqual(values);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 200 });
});
