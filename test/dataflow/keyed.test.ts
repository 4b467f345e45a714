import { expect, test } from "bun:test";
import fc from "fast-check";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { sweep } from "../support/sweep";
import { agrees, failure, listOf, smallInteger, TINY_MEMORY, word } from "./oracle";

const few = fc.nat(3);
const KEYS = [
  smallInteger,
  fc.nat(),
  fc.oneof({ arbitrary: fc.constant("hot"), weight: 5 }, word),
  fc.tuple(few, fc.constantFrom("x", "\ud800", "\udc00")),
  fc.record({ n: few, tag: fc.bigInt(0n, 2n) }, { noNullPrototype: true }),
  fc.constantFrom(1, "1", 1n, [1], true, null, undefined, Number.NaN, new Date(1), "\ud83d", "\ude00", "", [], {}),
];
/** Each value is its position as text, so that joining them shows the order of a fold. */
const pairs = fc.oneof(...KEYS.map((key) => listOf(key))).map((keys) => keys.map((key, i) => [key, `${i},`]));
const identify = (key) => Bun.inspect([key], { depth: 5 });
const groupsOf = (items) => [...Map.groupBy(items, ([key]) => identify(key)).values()];
const joined = (items) => groupsOf(items).map((group) => [group[0][0], group.map(([, text]) => text).join("")]);
const anyOrder = { ordered: false };

for (const options of [{}, { preReduce: false }, { detectDuplicates: true }]) {
  test(`reducePair folds in order, with ${JSON.stringify(options)}`, () =>
    agrees(pairs, (_, of, items) => of(items).reducePair((a, b) => a + b, options), joined, anyOrder));
}

test("reduceByKey, whose result may have another key", async () => {
  const glue = (a, b) => [a[0], a[1] + b[1]];
  await agrees(pairs, (_, of, items) => of(items).reduceByKey(([key]) => key, glue), joined, anyOrder);
  await agrees(
    listOf(fc.nat(99)),
    (_, of, items) =>
      of(items).reduceByKey(
        (x) => x % 7,
        (a, b) => a + b,
      ),
    (items) => [...Map.groupBy(items, (x) => x % 7).values()].map((group) => group.reduce((a, b) => a + b)),
    { ...anyOrder, runs: 10 },
  );
});

test("countByValue", () =>
  agrees(
    pairs,
    (_, of, items) => of(items.map(([key]) => key)).countByValue({ preReduce: items.length % 3 > 0 }),
    (items) => groupsOf(items).map((group) => [group[0][0], group.length]),
    anyOrder,
  ));

test("keys compare by value: -0 is 0, and the order of fields does not matter", () =>
  sweep(
    async (gang) => {
      const keys = [0, -0, { a: 1, b: [2] }, { b: [2], a: 1 }, ["ab", "c"], ["a", "bc"], Uint8Array.of(1), [1]];
      return Dataset.from(gang, keys)
        .countByValue()
        .map(([, count]) => count)
        .sort()
        .allGather();
    },
    [1, 1, 2, 2, 2],
  ));

for (const [name, hash] of [
  ["a good", (key) => Number(Bun.hash.crc32(key.toLowerCase()))],
  ["a constant", () => 0.5],
]) {
  test(`custom equality, with ${name} hash`, async () => {
    const options = { hash, equals: (a, b) => a.toLowerCase() === b.toLowerCase() };
    const words = listOf(fc.stringMatching(/^[abAB]{1,4}$/), 120);
    const oracle = (items) =>
      [...Map.groupBy(items, (key) => key.toLowerCase()).values()].map((all) => [all[0], all.length]);
    const grouped = (_, of, items) =>
      of(items).groupByKey(
        (key) => key,
        (group, key) => [key, group.length],
        options,
      );
    await agrees(words, (_, of, items) => of(items).countByValue(options), oracle, { ...anyOrder, runs: 10 });
    await agrees(words, grouped, oracle, { ...anyOrder, runs: 10 });
  });
}

for (const options of [{}, { detectLocations: true }]) {
  test(`groupByKey keeps each group's order, with ${JSON.stringify(options)}`, () => {
    const combine = (group, key) => [key, Array.from(group, ([, text]) => text).join("")];
    return agrees(pairs, (_, of, items) => of(items).groupByKey(([key]) => key, combine, options), joined, anyOrder);
  });

  test(`innerJoin, with ${JSON.stringify(options)}`, () =>
    agrees(
      pairs.map((items) => [items.slice(0, 60), items.slice(40, 160).map(([key, text]) => ({ key, text }))]),
      (_, of, [left, right]) =>
        of(left).innerJoin(
          of(right),
          (l) => l[0],
          (r) => r.key,
          (l, r) => l[1] + r.text,
          options,
        ),
      ([left, right]) => {
        const byKey = Map.groupBy(right, (r) => identify(r.key));
        return left.flatMap((l) => (byKey.get(identify(l[0])) ?? []).map((r) => l[1] + r.text));
      },
      anyOrder,
    ));
}

test("a dataset joins with itself, with one key on both sides that is larger than memory", () =>
  sweep(
    (gang) => {
      const items = Dataset.generate(gang, 400, (i) => i);
      return items
        .innerJoin(
          items,
          (i) => (i < 300 ? 0 : i),
          (i) => (i < 300 ? 0 : i),
          () => 1,
        )
        .sum();
    },
    300 * 300 + 100,
    { counts: [2], memory: TINY_MEMORY },
  ));

test("detection saves traffic when keys stay apart, or have no partner", async () => {
  const bytesSent = async (build) => {
    const program = async (gang) => {
      const wide = Dataset.generate(gang, 3000, (i) => [i, "x".repeat(200)]);
      return { size: await build(wide).size(), bytes: trafficOf(gang).bytes };
    };
    return (await simulate(program, { locations: 3, seed: 1 }))[0];
  };
  for (const build of [
    (wide, on) => wide.reducePair((a) => a, { detectDuplicates: on }),
    (wide, on) =>
      wide.groupByKey(
        ([key]) => key,
        (group) => group.length,
        { detectLocations: on },
      ),
    (wide, on) =>
      wide.innerJoin(
        wide,
        ([key]) => key,
        ([key]) => key + 2990,
        () => 1,
        { detectLocations: on },
      ),
  ]) {
    const plain = await bytesSent((wide) => build(wide, false));
    const detected = await bytesSent((wide) => build(wide, true));
    expect(detected.size).toBe(plain.size);
    expect(detected.bytes).toBeLessThan(plain.bytes / 3);
  }
});

const indexed = fc
  .integer({ min: 1, max: 400 })
  .chain((size) => fc.tuple(fc.constant(size), listOf(fc.oneof(fc.constant(size - 1), fc.nat(size - 1)))))
  .map(([size, indices]) => ({ size, items: indices.map((index, i) => [index, `${i},`]) }));
const cells = ({ size, items }) => {
  const found = new Map(joined(items));
  return Array.from({ length: size }, (_, index) => (found.has(index) ? [index, found.get(index)] : null));
};

for (const preReduce of [true, false]) {
  test(`reduceToIndex, with preReduce ${preReduce}`, () =>
    agrees(
      indexed,
      (_, of, { size, items }) =>
        of(items).reduceToIndex(
          ([index]) => index,
          (a, b) => [a[0], a[1] + b[1]],
          { size, neutral: null, preReduce },
        ),
      cells,
      { balanced: true },
    ));
}

test("groupToIndex", () => {
  const combine = (group, index) => [index, Array.from(group, ([, text]) => text).join("")];
  const build = (_, of, { size, items }) =>
    of(items).groupToIndex(([index]) => index, combine, { size, neutral: null });
  return agrees(indexed, build, cells, { balanced: true });
});

test("bad keys and indices are refused with their cause", async () => {
  const numbers = (gang) => Dataset.generate(gang, 9, (i) => i);
  const cyclic = [];
  cyclic.push(cyclic);
  for (const [body, message] of [
    [(gang) => numbers(gang).reducePair(Math.max).size(), "[key, value] pair"],
    [
      (gang) =>
        numbers(gang)
          .reduceByKey(() => new Set(), Math.max)
          .size(),
      "does not compare by value",
    ],
    [
      (gang) =>
        numbers(gang)
          .reduceByKey(() => cyclic, Math.max)
          .size(),
      "may not contain itself",
    ],
    [(gang) => numbers(gang).countByValue({ equals: () => true }), "needs a hash"],
    [(gang) => numbers(gang).countByValue({ hash: String }).size(), "hash must return a number"],
    [
      (gang) =>
        numbers(gang)
          .reduceToIndex((i) => i, Math.max, { size: 8, neutral: 0 })
          .size(),
      "below the size 8; got 8",
    ],
    [
      (gang) =>
        numbers(gang)
          .groupToIndex((i) => i / 2, String, { size: 8, neutral: "" })
          .size(),
      "got 0.5",
    ],
    [(gang) => numbers(gang).groupToIndex((i) => i, String, { size: 9 }), "give neutral"],
  ]) {
    expect(await failure(body)).toContain(message);
  }
});
