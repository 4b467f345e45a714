import { expect, test } from "bun:test";
import { seededRandom } from "../../actors/base/random";
import { compareNumbers } from "../../actors/keys/compare";
import { hashSlices } from "../../src/kernels/hash";
import { SliceTable } from "../../src/kernels/hash-table";
import { decodeStrings, encodeStrings, gatherSlices, identityOrder } from "../../src/kernels/slices";
import { NumberSorter } from "../../src/kernels/sort-numbers";
import { STRING_ORDER, sliceOrder } from "../../src/kernels/sort-slices";

const random = seededRandom(4);
const pick = (choices) => choices[Math.floor(random() * choices.length)];

const DISTRIBUTIONS = {
  uniform: () => random() - 0.5,
  "few values": () => pick([-0, 0, 1, 2]),
  "one outlier": () => (random() < 1e-3 ? 1e15 : random()),
  "all magnitudes": () => pick([-1, 0, 1]) * 2 ** (2000 * random() - 1000),
  "the extremes": () => pick([-Number.MAX_VALUE, Number.MAX_VALUE, random()]),
  subnormal: () => Number.MIN_VALUE * Math.floor(50 * random()),
  "not finite": () => pick([Number.NaN, Infinity, -Infinity, random()]),
};

for (const [name, draw] of Object.entries(DISTRIBUTIONS)) {
  test(`numbers sort stably: ${name}`, () => {
    for (const length of [0, 1, 2, 25, 1000, 40_000]) {
      const input = Float64Array.from({ length }, draw);
      const order = Int32Array.from([...input.keys()].sort((a, b) => compareNumbers(input[a], input[b])));
      const sorted = Array.from(order, (index) => input[index]);
      const parts = [input.subarray(0, length >> 2), input.subarray(length >> 2)];
      expect([...new NumberSorter().sortParts(parts)]).toEqual(sorted);
      const payload = identityOrder(length);
      new NumberSorter().sort(input, payload);
      expect([[...input], payload]).toEqual([sorted, order]);
    }
  });
}

function randomStrings(count) {
  const tail = () => Array.from({ length: 9 * random() }, () => pick(["\0", "a", "b", "\ue000", "\u{10000}"])).join("");
  return Array.from({ length: count }, () => pick(["", "12345", "a prefix that many share", "z".repeat(300)]) + tail());
}

test("strings sort as < orders them, stably, with shared prefixes and NUL", () => {
  const strings = randomStrings(20_000);
  const slices = encodeStrings(strings);
  const order = sliceOrder(slices, STRING_ORDER);
  expect([...order]).toEqual(
    [...strings.keys()].sort((a, b) => (strings[a] < strings[b] ? -1 : +(strings[a] > strings[b]))),
  );
  expect(decodeStrings(gatherSlices(slices, order))).toEqual(strings.toSorted());
});

test("the table numbers strings as a Map would, across batches and growth", () => {
  const table = new SliceTable();
  const oracle = new Map();
  for (const count of [1, 3, 700, 30_000, 5]) {
    const strings = randomStrings(count);
    const added = [];
    const before = oracle.size;
    const expected = strings.map((text) => oracle.get(text) ?? oracle.set(text, oracle.size).size - 1);
    expect([...table.idsOf(encodeStrings(strings), added)]).toEqual(expected);
    expect(added.map((index) => strings[index])).toEqual([...oracle.keys()].slice(before));
  }
});

test("long strings with equal hashes stay apart, and hashes collide no more than by chance", () => {
  const strings = Array.from({ length: 300_000 }, (_, i) => `a long key ${String(i * 7919).padStart(12)}`);
  const slices = encodeStrings(strings);
  const collisions = strings.length - new Set(hashSlices(slices)).size;
  expect(collisions).toBeGreaterThan(0);
  expect(collisions).toBeLessThan(60);
  expect(new SliceTable().idsOf(slices, [])).toEqual(identityOrder(strings.length));
});
