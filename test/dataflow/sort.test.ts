import { expect, test } from "bun:test";
import fc from "fast-check";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { seededRandom } from "../../actors/base/random";
import { sweep } from "../support/sweep";
import { agrees, failure, listOf, smallInteger, spread, word } from "./oracle";

const byValue = (a, b) =>
  Number.isNaN(a) || Number.isNaN(b) ? Number.isNaN(a) - Number.isNaN(b) : a < b ? -1 : +(a > b);
const number = fc.oneof(smallInteger, fc.double(), fc.constantFrom(0, -0, Number.NaN, Infinity));

test("sort has a natural order for numbers, strings, bigints, bytes and tuples", async () => {
  for (const [item, compare] of [
    [number, byValue],
    [word, byValue],
    [fc.oneof(word, fc.constant("\udc00")), byValue],
    [fc.bigInt(), byValue],
    [fc.uint8Array({ maxLength: 9 }), Buffer.compare],
    [fc.tuple(smallInteger, word), (a, b) => a[0] - b[0] || byValue(a[1], b[1])],
  ]) {
    await agrees(
      listOf(item, 600),
      (_, of, items) => of(items).sort(),
      (items) => items.toSorted(compare),
      { runs: 10 },
    );
  }
});

test("values of different kinds sort by kind, and records by their fields' names", () => {
  const sorted = [null, false, true, -1, 2n, new Date(0), "a", [], [0], { a: 1, b: 9 }, { b: 0, a: 2 }, undefined];
  return sweep((gang) => Dataset.from(gang, sorted.toReversed()).sort().allGather(), sorted);
});

test("a comparator on numbers is obeyed, even where it only seems to sort by value", async () => {
  const integers = listOf(fc.integer({ min: -50, max: 1000 }), 600);
  for (const compare of [
    (a, b) => a - b,
    (a, b) => b - a,
    (a, b) => Math.abs(a) - Math.abs(b),
    (a, b) => Math.min(a, 990) - Math.min(b, 990),
  ]) {
    await agrees(
      integers,
      (_, of, items) => of(items).sort(compare),
      (items) => items.toSorted(compare),
      { runs: 10 },
    );
  }
});

const tagged = (key) => listOf(key, 500).map((keys) => keys.map((key, position) => ({ key, position })));
const byKey = (a, b) => byValue(a.key, b.key);

test("sort is stable, and takes another algorithm", async () => {
  const oracle = (items) => items.toSorted(byKey);
  await agrees(tagged(smallInteger), (_, of, items) => of(items).sort(byKey), oracle);
  let calls = 0;
  const algorithm = (items, compare) => ++calls && items.sort(compare);
  await agrees(tagged(word), (_, of, items) => of(items).sort(byKey, { algorithm }), oracle, { runs: 10 });
  expect(calls).toBeGreaterThan(0);
});

for (const descending of [false, true]) {
  test(`sortBy is stable, with descending ${descending}`, () =>
    agrees(
      fc.oneof(tagged(number), tagged(word), tagged(fc.bigInt(0n, 9n))),
      (_, of, items) => of(items).sortBy((item) => item.key, { descending }),
      (items) => items.toSorted(descending ? (a, b) => byKey(b, a) : byKey),
    ));
}

test("many numbers in memory sort alike, whether or not one histogram can place them", async () => {
  const random = seededRandom(3);
  const uniform = Array.from({ length: 30_000 }, () => 1000 * random() - 300);
  const cases = [
    [uniform],
    [uniform.map(Math.round).map((x) => x + 0), (a, b) => a - b],
    [uniform.with(7, Number.NaN).with(9, -Infinity).with(20_001, 1e300)],
    [uniform.map(Math.round)],
    [uniform.map((x) => Math.exp(x / 10))],
    [uniform.with(11, 5000).with(12, 4000), (a, b) => Math.min(a, 3000) - Math.min(b, 3000)],
  ];
  for (const [items, compare] of cases) {
    const expected = Float64Array.from(items.toSorted(compare ?? byValue));
    const sort = (gang) => spread(gang, items, "growing").sort(compare).toLocal();
    for (const locations of [1, 3]) {
      const parts = await simulate(sort, { locations, memory: "2MB" });
      expect(Buffer.from(Float64Array.from(parts.flat()).buffer).equals(Buffer.from(expected.buffer))).toBe(true);
      for (const part of parts) expect(part.length).toBeLessThan((1.25 * items.length) / locations);
    }
  }
  const mixed = (gang) => Dataset.from(gang, uniform.with(12_345, "text")).sort().allGather();
  expect((await simulate(mixed, { locations: 2 }))[0].at(-1)).toBe("text");
});

test("a million equal keys spread over 4 locations", async () => {
  const program = async (gang) =>
    (
      await Dataset.generate(gang, 1e6, () => 7)
        .sort()
        .toLocal()
    ).length;
  const lengths = await simulate(program, { locations: 4, seed: 1 });
  expect(lengths.reduce((a, b) => a + b)).toBe(1e6);
  expect(Math.max(...lengths)).toBeLessThanOrEqual(1.25 * 250_000);
});

test("two shuffles in a row keep 0 to 10 rows with repeated keys", () =>
  sweep(async (gang) => {
    for (let length = 0; length <= 10; length++) {
      const rows = Array.from({ length }, (_, i) => [(i * 7) % 3, i]);
      const regrouped = Dataset.from(gang, rows)
        .groupByKey(
          ([key]) => key,
          (group) => [...group],
        )
        .flatMap((group) => group.values());
      expect(await regrouped.sortBy(([key]) => key).allGather()).toEqual(rows.toSorted((a, b) => a[0] - b[0]));
    }
  }));

test("merge of n is stable and balanced", () =>
  agrees(
    fc.array(listOf(smallInteger, 200), { minLength: 1, maxLength: 4 }).map((inputs) => {
      return inputs.map((keys, input) => keys.map((key, position) => ({ key, input, position })).sort(byKey));
    }),
    (_, of, inputs) => Dataset.merge(inputs.map(of), byKey),
    (inputs) => inputs.flat().sort(byKey),
    { balanced: true },
  ));

test("an unsorted input to merge, and a comparator that gives booleans, are refused", async () => {
  const merged = (items) => (gang) => Dataset.merge([Dataset.from(gang, [1]), Dataset.from(gang, items)]).size();
  expect(await failure(merged([2, 1, 3, 4, 5, 6]))).toContain("input 1 is not sorted: 2 is before 1");
  expect(await failure(merged([1, 4, 3, 4, 5, 6]))).toContain("input 1 is not sorted: 4 is before 3");
  expect(
    await failure((gang) =>
      Dataset.from(gang, [2, 1])
        .sort((a, b) => a < b)
        .size(),
    ),
  ).toContain("return a number");
});

test("a gang too large for one level of splitters sorts and merges stably, into even shares", async () => {
  const keyOf = (i) => (i < 2000 ? i >> 3 : (i * 7919) % 250);
  const items = Array.from({ length: 4000 }, (_, i) => [keyOf(i), i]);
  const shares = await simulate(
    async (gang) => {
      const sorted = Dataset.from(gang, items).sortBy(([key]) => key);
      const merged = Dataset.merge([sorted, sorted], (a, b) => a[0] - b[0]);
      return Promise.all([sorted.toLocal(), merged.toLocal()]);
    },
    { locations: 35 },
  );
  const byKey = (a, b) => a[0] - b[0];
  expect(shares.flatMap(([sorted]) => sorted)).toEqual(items.toSorted(byKey));
  expect(shares.flatMap(([, merged]) => merged)).toEqual([...items, ...items].sort(byKey));
  expect(Math.max(...shares.map(([sorted]) => sorted.length))).toBeLessThan((1.2 * items.length) / 35);
});
