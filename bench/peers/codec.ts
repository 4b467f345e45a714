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
const CODECS = {
  ours(value: unknown) {
    writer.reset();
    encodeValue(writer, value);
    return decodeValue(new Reader(writer.view()));
  },
  cbor: (value: unknown) => cbor.decode(cbor.encode(value)),
  cloning: (value: unknown) => cloning.decode(cloning.encode(value)),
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
