import { expect, test } from "bun:test";
import fc from "fast-check";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { sweep } from "../support/sweep";
import { agrees, failure, listOf, smallInteger, spread, word } from "./oracle";

const three = fc.tuple(listOf(smallInteger), listOf(word), listOf(fc.bigInt()));
const times = (length, make) => Array.from({ length }, (_, i) => make(i));
const balanced = { balanced: true };

test("concat", () =>
  agrees(
    three,
    (_, of, [a, b, c]) => of(a).concat(of(b), of(c)),
    (inputs) => inputs.flat(),
    balanced,
  ));

test("zip of three: strict, cut and pad", async () => {
  const padding = [-1, "none", 0n];
  const zipped = (options) => (_, of, inputs) => Dataset.zip(inputs.map(of), (...items) => items, options);
  const oracle = (pick) => (inputs) =>
    times(pick(...inputs.map((items) => items.length)), (i) =>
      inputs.map((items, input) => items[i] ?? padding[input]),
    );
  const equal = listOf(smallInteger).map((items) => [items, items.map(String), items.toReversed()]);
  await agrees(equal, zipped(), oracle(Math.min), { ...balanced, runs: 10 });
  await agrees(equal, zipped({ rebalance: false }), oracle(Math.min), { runs: 10 });
  await agrees(three, zipped({ mode: "cut" }), oracle(Math.min), { ...balanced, runs: 10 });
  await agrees(three, zipped({ mode: "pad", padding }), oracle(Math.max), { ...balanced, runs: 10 });
});

test("zip aligns inputs that lie differently", () =>
  sweep(
    (gang) => {
      const inputs = [spread(gang, [1, 2, 3], "allOnFirst"), spread(gang, [10, 20, 30], "allOnLast")];
      return Dataset.zip(inputs, (a, b) => a + b).allGather();
    },
    [11, 22, 33],
  ));

test("zipWindow: strict, cut and pad", async () => {
  const sizes = [2, 3, 1];
  const padding = [-1, "none", 0n];
  const zipped = (options) => (_, of, inputs) => Dataset.zipWindow(inputs.map(of), sizes, (...all) => all, options);
  const oracle = (pick, round) => (inputs) =>
    times(round(pick(...inputs.map((items, input) => items.length / sizes[input]))), (i) =>
      inputs.map((items, input) => times(sizes[input], (k) => items[i * sizes[input] + k] ?? padding[input])),
    );
  const whole = fc.nat(60).map((count) => sizes.map((size) => times(count * size, (i) => i)));
  await agrees(whole, zipped(), oracle(Math.min, Math.floor), { runs: 10 });
  await agrees(three, zipped({ mode: "cut" }), oracle(Math.min, Math.floor), { runs: 10 });
  await agrees(three, zipped({ mode: "pad", padding }), oracle(Math.max, Math.ceil), { runs: 10 });
});

test("zipWithIndex", () => {
  const both = (item, index) => `${index} ${item}`;
  return agrees(
    listOf(word),
    (_, of, items) => of(items).zipWithIndex(both),
    (items) => items.map(both),
  );
});

test("prefix sums, also with an operator that does not commute", async () => {
  const glue = (a, b) => (a + b).slice(-9);
  const add = (a, b) => a + b;
  const sums = (reduce, initial, extra) => (items) =>
    items.map((_, i) => items.slice(0, i + extra).reduce(reduce, initial));
  const options = { runs: 10 };
  await agrees(listOf(smallInteger), (_, of, items) => of(items).prefixSum(), sums(add, 0, 1), options);
  await agrees(listOf(fc.bigInt()), (_, of, items) => of(items).exclusivePrefixSum(), sums(add, 0n, 0), options);
  await agrees(listOf(word), (_, of, items) => of(items).prefixSum(glue, ">"), sums(glue, ">", 1), options);
  await agrees(listOf(word), (_, of, items) => of(items).exclusivePrefixSum(glue, ">"), sums(glue, ">", 0), options);
});

for (const options of [{}, { partial: true }, { disjoint: true }, { disjoint: true, partial: false }]) {
  test(`window and flatWindow, with ${JSON.stringify(options)}`, async () => {
    const inputs = fc.tuple(
      listOf(smallInteger, 150),
      fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 70 })),
    );
    const oracle = ([items, size]) =>
      items
        .map((_, index) => [index, ...items.slice(index, index + size)])
        .filter(([index]) => !options.disjoint || index % size === 0)
        .filter((window) => window.length > size || (options.partial ?? options.disjoint));
    const listed = (items, index) => [index, ...items];
    await agrees(inputs, (_, of, [items, size]) => of(items).window(size, listed, options), oracle, { runs: 15 });
    const flat = (_, of, [items, size]) => of(items).flatWindow(size, listed, options);
    await agrees(inputs, flat, (input) => oracle(input).flat(), { runs: 5 });
  });
}

test("a seed fixes a sample on any location count", async () => {
  const items = times(500, (i) => i);
  const samples = (gang, skew) => {
    const all = spread(gang, items, skew);
    const drawn = [all.sample(40, { seed: 3 }), all.bernoulliSample(0.1, { seed: 3 }), all.sample(0), all.sample(900)];
    return Promise.all(drawn.map((each) => each.allGather()));
  };
  const [first] = await simulate((gang) => samples(gang, "even"), { locations: 1 });
  expect(first[0]).toHaveLength(40);
  expect(first[0]).toEqual([...new Set(first[0])].sort((a, b) => a - b));
  expect(Math.abs(first[1].length - 50)).toBeLessThan(25);
  expect(first.slice(2)).toEqual([[], items]);
  await sweep((gang) => samples(gang, "growing"), first);
});

test("sample gives every position the same chance", () =>
  sweep(
    async (gang) => {
      const all = spread(
        gang,
        times(7, (i) => i),
        "growing",
      );
      const [first, ...others] = times(350, () => all.sample(2));
      const counts = await first
        .union(...others)
        .countByValue()
        .allGather();
      expect(counts).toHaveLength(7);
      for (const [, count] of counts) expect(Math.abs(count - 100)).toBeLessThan(35);
    },
    undefined,
    { counts: [2] },
  ));

test("lengths that do not match are refused", async () => {
  const count = (gang, length, skew) =>
    spread(
      gang,
      times(length, (i) => i),
      skew,
    );
  const zip = (inputs, options) => Dataset.zip(inputs, Math.max, options).size();
  for (const [body, message] of [
    [(gang) => zip([count(gang, 4), count(gang, 5)]), 'the lengths 4, 5 do not match; use mode "cut" or "pad"'],
    [(gang) => zip([count(gang, 6), count(gang, 6, "allOnLast")], { rebalance: false }), "on rank 0 they are 2, 0"],
    [(gang) => zip([count(gang, 4)], { mode: "pad" }), "goes with padding"],
    [() => zip([]), "one or more datasets"],
    [(gang) => Dataset.zipWindow([count(gang, 5)], [2], String).size(), "lengths 5 in windows of 2"],
    [(gang) => count(gang, 5).window(0, String), "size must be an integer of at least 1"],
    [(gang) => count(gang, 5).exclusivePrefixSum(Math.max), "give the initial value"],
  ]) {
    expect(await failure(body)).toContain(message);
  }
});
