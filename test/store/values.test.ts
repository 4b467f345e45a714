import { expect, test } from "bun:test";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { decodeStored } from "../../actors/store/decode";
import { encodeStored } from "../../actors/store/encode";
import { registerClass } from "../../actors/wire/classes";

const again = <Value>(value: Value) => decodeStored(encodeStored(value)) as Value;

class Point {
  x = -0;
}
class Secret {
  readonly #code: number;
  constructor(code: number) {
    this.#code = code;
  }
  get code() {
    return this.#code;
  }
}
registerClass(Point, { name: "stored Point" });
registerClass(Secret, { name: "stored Secret", encode: (secret) => secret.code, decode: (code) => new Secret(code) });

test("the values that cbor-x changes by default come back equal", () => {
  const kinds = [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array];
  const values = [
    [-0, 0, NaN, Infinity, -Infinity, 0.1, undefined, null, true],
    [31, 32, 53].flatMap((power) => [-1, 0, 1].flatMap((by) => [2 ** power + by, -(2 ** power) + by])),
    [0n, 1n, -1n, 2n ** 64n, -(2n ** 64n), 2n ** 64n - 1n, 1n - 2n ** 64n, 10n ** 40n],
    JSON.parse('{"a": 1, "__proto__": {"b": 2}, "constructor": 3, "hasOwnProperty": 4, "toJSON": 5}'),
    { constructor: 1, "\ud800": 2 },
    Object.assign(Object.create(null), { a: {} }),
    Array.from({ length: 200 }, (_, length) => ["\ud83d", "\ufeff", "é"].map((start) => start + "x".repeat(length))),
    [
      new Map(),
      new Map<unknown, unknown>([
        [1, {}],
        ["1", new Map([[{}, -0]])],
      ]),
      new Set([1, "1", [1n]]),
      {},
    ],
    [new Date(0), new Date(-1), new Date(1_700_000_000_123), new Date(8.64e15 - 1), /a\/b/giu],
    [...kinds, Float16Array, Float32Array, Float64Array].flatMap((Kind) => [new Kind(0), Kind.of(1, 2, 3).subarray(1)]),
    [
      BigInt64Array.of(-1n),
      BigUint64Array.of(1n),
      Buffer.from("ab"),
      new ArrayBuffer(3),
      new DataView(new ArrayBuffer(5), 1),
    ],
    new Point(),
  ];
  for (const value of values) {
    for (let padding = 0; padding < 16; padding++) {
      const padded = ["x".repeat(padding), value];
      expect(isDeepStrictEqual(again(padded), padded), Bun.inspect(value)).toBe(true);
    }
  }
  expect(again(new Date(NaN)).getTime()).toBeNaN();
  expect(again([new Secret(7)])[0].code).toBe(7);
});

test("any value comes back equal", () => {
  const everything = { withBigInt: true, withDate: false, withMap: true, withSet: true, withTypedArray: true };
  const values = fc.anything({ ...everything, withNullPrototype: true, stringUnit: "binary" });
  fc.assert(
    fc.property(values, (value) => isDeepStrictEqual(again(value), value)),
    { seed: 1, numRuns: 300 },
  );
});

test("an object that is held twice comes back as one, and none shares memory with the bytes", () => {
  const [inner, point, numbers] = [new Map(), new Point(), Uint8Array.of(1)];
  const outer = { inner, numbers };
  const bytes = encodeStored([outer, new Set([outer]), inner, point, point, numbers]);
  const back = decodeStored(bytes) as [typeof outer, Set<unknown>, ...unknown[]];
  bytes.fill(0);
  expect([back[1].has(back[0]), back[0].inner === back[2], back[3] === back[4]]).toEqual([true, true, true]);
  expect(back[5]).toBe(back[0].numbers);
  expect(back[5]).toEqual(numbers);
});

test("what would not come back equal is refused with its path", () => {
  const circle = { list: [] as unknown[] };
  circle.list.push(circle);
  const refused: [unknown, string][] = [
    [{ a: [0, () => 1] }, "state.a[1]: it is a function"],
    [new Map([["k", Symbol()]]), 'state.get("k"): it is a symbol'],
    [circle, "state.list[0]: it refers back"],
    [{ list: new Array(3) }, "state.list: it is an array with holes"],
    [{ url: new URL("file:///") }, "state.url: it is an instance of URL"],
    [[new Error("x")], "state[0]: it is an error"],
  ];
  for (const [value, message] of refused) expect(() => encodeStored(value, "state")).toThrow(`cannot store ${message}`);
});
