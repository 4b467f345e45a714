import { expect, test } from "bun:test";
import { inspect } from "node:util";
import fc from "fast-check";
import { ArgumentError, registerClass, UnsendableError } from "paragang";
import { copyValue, sendableFailure } from "../../actors/wire/copy";
import { decodeValue } from "../../actors/wire/decode";
import { encodeValue } from "../../actors/wire/encode";
import { Reader } from "../../actors/wire/reader";
import { Writer } from "../../actors/wire/writer";

function throughBytes(value, padding = 0) {
  const writer = new Writer(8);
  writer.raw(new Uint8Array(padding));
  encodeValue(writer, value);
  const bytes = new Uint8Array(writer.view());
  const reader = new Reader(bytes);
  reader.at = padding;
  const decoded = decodeValue(reader);
  expect(reader.done).toBe(true);
  bytes.fill(0xaa);
  return decoded;
}

const refusal = (value) => {
  try {
    copyValue(value);
  } catch (error) {
    expect(error).toBeInstanceOf(UnsendableError);
    return error.message;
  }
  throw new Error("the value was not refused");
};

test("any generated value arrives equal", () => {
  const everything = { withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true };
  const more = { withSparseArray: true, withNullPrototype: true, withBoxedValues: true, stringUnit: "binary" };
  const property = fc.property(fc.anything({ ...everything, ...more }), (value) => {
    // Printed forms, since the matchers confuse a Map's keys when two of them are equal objects.
    const printed = (some) => inspect(some, { depth: null, maxArrayLength: null, maxStringLength: null });
    expect([printed(throughBytes(value)), printed(copyValue(value))]).toEqual([printed(value), printed(value)]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("numbers and bigints keep their exact value", () => {
  const edges = [0, 191, 192, 2 ** 31, 2 ** 32, 2 ** 53, 0.1, Infinity].flatMap((x) => [x - 1, x, x + 1]);
  for (const value of [NaN, ...edges, 0n, 1n, 2n ** 64n, 3n ** 500n].flatMap((x) => [x, -x])) {
    expect(throughBytes(value)).toBe(value);
  }
});

test("lone surrogates and byte-order marks survive in strings of any length", () => {
  for (let length = 1; length <= 200; length++) {
    for (const odd of ["\ud800", "\udfff", "\ufeff", "é", "\0"]) {
      const text = odd + "a".repeat(length - 1);
      expect(throughBytes({ [text]: text })).toEqual({ [text]: text });
    }
  }
});

test("an own __proto__ key stays a key", () => {
  const copy = throughBytes(JSON.parse('{"__proto__": {"polluted": 1}, "constructor": 2}'));
  expect(Object.keys(copy)).toEqual(["__proto__", "constructor"]);
  expect(Object.getPrototypeOf(copy)).toBe(Object.prototype);
  expect(copy.polluted).toBeUndefined();
});

test("every kind of binary data keeps its class and content behind any padding", () => {
  const kinds = [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array];
  const source = Uint8Array.from({ length: 8192 }, (_, index) => index % 61);
  const values = [...kinds, Float16Array, Float32Array, Float64Array, BigInt64Array, BigUint64Array].flatMap((Kind) => {
    const whole = new Kind(source.buffer);
    return [whole, whole.subarray(3, 9), whole.subarray(0, 0)];
  });
  for (const value of [...values, Buffer.from("abc"), source.buffer, new DataView(source.buffer, 5, 7)]) {
    for (let padding = 0; padding < 16; padding++) {
      const copy = throughBytes(value, padding);
      expect(copy.constructor).toBe(value.constructor);
      expect(copy).toEqual(value);
      expect((copy.buffer ?? copy).byteLength).toBe(value.byteLength);
    }
  }
});

test("maps keep their type and keys", () => {
  const value = [new Map(), new Map().set(1, "number").set("1", "string"), { 1: "object" }];
  expect(throughBytes(value)).toStrictEqual(value);
});

test("cycles and shared parts keep their identity, among few objects or many", () => {
  for (const others of [0, 100]) {
    const shared = new Float64Array(2);
    const root = { filler: Array.from({ length: others }, () => ({})), set: new Set(), shared, again: shared };
    root.set.add(root).add(new Date(0));
    root.last = [root.set];
    const copy = throughBytes(root);
    expect([copy.again === copy.shared, copy.set.has(copy), copy.last[0] === copy.set]).toEqual([true, true, true]);
  }
});

test("arrays of any length keep their named properties", () => {
  for (const length of [0, 7, 8, 100]) {
    const copy = throughBytes(Object.assign(new Array(length).fill(NaN), { note: undefined }));
    expect([copy.length, "note" in copy]).toEqual([length, true]);
  }
});

test("arrays keep holes and named properties; regular expressions and blobs arrive", async () => {
  const holey = Object.assign(new Array(3), { 0: 1, 2: 3, note: "kept" });
  const [array, pattern, blob] = throughBytes([holey, /a+/giu, new Blob(["text"])]);
  expect([Object.keys(array), array.length, pattern, await blob.text()]).toEqual([
    ["0", "2", "note"],
    3,
    /a+/giu,
    "text",
  ]);
});

class Point {
  constructor(x) {
    this.x = x;
  }
}
class Secret {
  #value;
  constructor(value) {
    this.#value = value;
  }
  reveal() {
    return this.#value;
  }
}
class CodedError extends RangeError {
  name = "CodedError";
  code = 7;
}

test("registered classes keep their class, and private state needs encode and decode", () => {
  registerClass(Point, { name: "CodecPoint" });
  expect(throughBytes([new Point(1)])).toStrictEqual([new Point(1)]);
  expect(() => registerClass(Secret)).toThrow(/give encode and decode/);
  registerClass(Secret, { encode: (secret) => secret.reveal(), decode: (value) => new Secret(value) });
  expect(throughBytes(new Secret([5])).reveal()).toEqual([5]);
  expect(() => registerClass(class Other {}, { name: "CodecPoint" })).toThrow(ArgumentError);
});

test("errors keep their type, name, fields, cause and stack", () => {
  const error = new CodedError("out of range", { cause: new AggregateError([new TypeError("inner")], "many") });
  const copy = throughBytes(error);
  expect(copy).toBeInstanceOf(RangeError);
  expect([copy.name, copy.message, copy.code, copy.stack]).toEqual(["CodedError", "out of range", 7, error.stack]);
  expect(copy.cause.errors[0]).toBeInstanceOf(TypeError);
  expect(throughBytes(new ArgumentError("ours"))).toBeInstanceOf(ArgumentError);
});

test("a failure with an unsendable field still travels", () => {
  const failure = sendableFailure(Object.assign(new TypeError("bad"), { retry() {}, code: 3 }), 2);
  expect(throughBytes(failure)).toMatchObject({ message: "bad", code: 3, location: 2, retry: expect.any(String) });
});

test("what cannot travel is refused with its path", () => {
  expect(refusal({ items: [1, { "on done": () => {} }] })).toStartWith(
    'cannot send value.items[1]["on done"]: it is a function',
  );
  expect(refusal(new Map([["k", Symbol()]]))).toStartWith('cannot send value.get("k"): it is a symbol');
  expect(refusal([new (class Unknown {})()])).toContain("value[0]: it is an instance of Unknown");
  expect(refusal({ [Symbol("key")]: 1 })).toContain("its key is a symbol");
  expect(refusal(Promise.resolve())).toContain("await it first");
  expect(refusal(new WeakMap())).toContain("WeakMap");
  const detached = new Uint8Array(4);
  detached.buffer.transfer();
  expect(refusal(detached)).toContain("detached");
  const nested = (depth) => Array.from({ length: depth }).reduce((next) => ({ next }), null);
  expect(refusal(nested(5000))).toContain("nested more than 2000 deep");
  expect(throughBytes(nested(2000)).next).toBeObject();
});

test("the format's bytes do not change", () => {
  const writer = new Writer();
  encodeValue(writer, [1, -1, 0.5, "é", { a: true }, { a: null }, 255n, Uint16Array.of(1)]);
  expect(writer.view().toHex()).toBe(
    "0a084104ffffffff05000000000000e03f0802c3a90c0001070161030c010106070266661604020100",
  );
});
