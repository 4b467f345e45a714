// Usage: codec.ts SCALE. Encodes and decodes the same values with paragang's codec and with cbor-x.
import { Encoder } from "cbor-x";
import { decodeValue } from "../../actors/wire/decode";
import { encodeValue } from "../../actors/wire/encode";
import { Reader } from "../../actors/wire/reader";
import { Writer } from "../../actors/wire/writer";
import { checkEqual } from "../harness/equality";
import { timeMedian } from "../harness/timing";

const record = (i: number) => ({ id: i, name: `user ${i}`, score: i / 7, active: i % 2 === 0 });
const SHAPES = {
  "four numbers": { value: [1, 2.5, -3, 1e9], count: 100_000 },
  "one record": { value: record(12345), count: 50_000 },
  "1,000 records": { value: Array.from({ length: 1000 }, (_, i) => record(i)), count: 100 },
  "1,000 word and count pairs": { value: Array.from({ length: 1000 }, (_, i) => [`word${i}`, i]), count: 100 },
};

const writer = new Writer();
const cbor = new Encoder();
const cloning = new Encoder({ structuredClone: true });

/** The least that a wrapper around cbor-x must do: find what it would change, on the sending side alone. */
function isSafe(value, seen = new Set()): boolean {
  if (typeof value === "string") return value.isWellFormed();
  if (typeof value !== "object" || value === null) return !Object.is(value, -0) && typeof value !== "function";
  if (seen.size === seen.add(value).size) return true;
  const keys = Object.keys(value);
  if (Array.isArray(value)) return keys.length === value.length && value.every((item) => isSafe(item, seen));
  if (Object.getPrototypeOf(value) !== Object.prototype || Object.getOwnPropertySymbols(value).length > 0) return false;
  return keys.every((key) => key !== "__proto__" && isSafe(value[key], seen));
}

const reader = new Reader(writer.bytes);
const CODECS = {
  ours(value: unknown) {
    writer.reset();
    encodeValue(writer, value);
    // One reader serves every message, as in a location.
    reader.bytes = writer.bytes;
    reader.data = writer.data;
    reader.at = 0;
    return decodeValue(reader);
  },
  cbor: (value: unknown) => cbor.decode(cbor.encode(value)),
  checked: (value: unknown) => isSafe(value) && cloning.decode(cloning.encode(value)),
};

const figures = {};
for (const [shape, { value, count: fullCount }] of Object.entries(SHAPES)) {
  const count = Math.ceil(fullCount * Number(Bun.argv[2]));
  figures[shape] = {};
  for (const [name, copy] of Object.entries(CODECS)) {
    const { seconds, result } = await timeMedian(() => {
      for (let i = 1; i < count; i++) copy(value);
      return copy(value);
    });
    checkEqual(shape, result, value);
    figures[shape][name] = seconds / count;
  }
}
console.log(JSON.stringify(figures));
