import { expect, test } from "bun:test";
import fc from "fast-check";
import { aggregator, count, Dataset, max, mean, min, standardDeviation, sum } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { compareKeys } from "../../actors/keys/compare";
import { spellKey } from "../../actors/keys/hash";
import { tableText } from "../../src/dataflow/actions/table-text";
import { fieldsRead } from "../../src/dataflow/callbacks/fields";
import { sweep } from "../support/sweep";
import { agrees, failure, listOf, smallInteger, TINY_MEMORY, word } from "./oracle";

const orNull = (value) => fc.option(value, { freq: 4 });
const day = smallInteger.map((n) => new Date(n * 86_400_000));
const plain = (fields) => fc.record(fields, { noNullPrototype: true });
const row = plain({ name: word, group: fc.nat(3), day, big: smallInteger.map(BigInt), value: orNull(smallInteger) });
/** Stored items come back as columns. */
const stored = (dataset) => dataset.rebalance();
const groupsOf = (items, keyOf) => [...Map.groupBy(items, (item) => spellKey(keyOf(item))).values()];
const total = (values) => values.reduce((a, b) => a + b);

for (const [form, prepare] of [
  ["objects", (dataset) => dataset],
  ["columns", stored],
]) {
  test(`aggregate agrees with a loop, on ${form}`, () => {
    const listed = aggregator("value", {
      start: () => [],
      add: (all, x) => [...all, x],
      merge: (a, b) => [...a, ...b],
      finish: String,
    });
    const results = {
      rows: count(),
      values: count("value"),
      sum: sum("value"),
      big: sum("big"),
      mean: mean((each) => each.value && 2 * each.value),
      first: min("day"),
      last: max("name"),
      listed,
    };
    const oracle = (rows) =>
      groupsOf(rows, (each) => [each.group, each.name]).map((group) => {
        const values = group.flatMap((each) => each.value ?? []);
        return {
          group: group[0].group,
          name: group[0].name,
          rows: group.length,
          values: values.length,
          sum: values.length > 0 ? total(values) : null,
          big: total(group.map((each) => each.big)),
          mean: values.length > 0 ? (2 * total(values)) / values.length : null,
          first: new Date(Math.min(...group.map((each) => each.day))),
          last: group[0].name,
          listed: String(values),
        };
      });
    const build = (_, of, rows) => prepare(of(rows)).aggregate(["group", "name"], results);
    return agrees(listOf(row, 200), build, oracle, { ordered: false, runs: 10 });
  });
}

test("aggregates of a whole table, of NaN, and of nothing", () =>
  sweep(
    async (gang) => {
      const results = { n: count("x"), sum: sum("x"), spread: standardDeviation("x"), least: min("x") };
      const of = (values, by = []) =>
        Dataset.from(
          gang,
          values.map((x) => ({ x })),
        )
          .aggregate(by, results)
          .allGather();
      const [[{ spread, ...rest }], ...others] = await Promise.all([
        of([2, 4, 4, 4, Number.NaN, 5, 5, 7, 9].map((x) => 1e9 + x)),
        of([Number.NaN]),
        of([]),
        of([], ["x"]),
      ]);
      expect(spread).toBeCloseTo(Math.sqrt(32 / 7), 6);
      return [rest, ...others];
    },
    [
      { n: 8, sum: 8e9 + 40, least: 1e9 + 2 },
      ...Array(2).fill([{ n: 0, sum: Number.NaN, spread: Number.NaN, least: Number.NaN }]),
      [],
    ],
  ));

test("aggregate names what is wrong", async () => {
  const rows = (gang) => Dataset.from(gang, [{ a: "1" }, { a: "2", b: 1 }]);
  for (const [by, results, message] of [
    [["z"], () => ({}), 'no row has a column named "z"'],
    [[], () => ({ s: sum("z") }), 'no row has a column named "z"'],
    [[], () => ({ s: sum("a") }), 'only numbers and bigints can be added; got "1"; to read a column as numbers'],
    ["a", () => ({}), "in an array"],
    [["a"], () => ({ a: count() }), "both a key and a result"],
    [["a"], () => ({ n: count }), "must be an aggregator"],
    [["a"], () => ({ n: mean() }), "mean takes a column's name"],
  ]) {
    expect(await failure((gang) => rows(gang).aggregate(by, results()).size())).toContain(message);
  }
});

const scalar = fc.oneof(
  smallInteger,
  word,
  day,
  fc.boolean(),
  fc.constantFrom(null, undefined, -0, Number.NaN, 0.5, 2n, 2n ** 70n, "\ud800"),
);
const key = fc.oneof(
  scalar,
  fc.array(scalar, { maxLength: 2 }),
  plain({ a: scalar }),
  fc.uint8Array({ maxLength: 2, max: 3 }),
  fc.dictionary(word, fc.nat(1), { maxKeys: 1, noNullPrototype: true }),
);

test("distinct keeps the first of equal keys, however they are mixed and packed", () => {
  const runs = fc.array(
    fc.oneof(...[key, smallInteger, word, fc.tuple(fc.nat(3), word)].map((each) => listOf(each, 100))),
    { maxLength: 4 },
  );
  const build = (_, of, lists) =>
    of([])
      .concat(...lists.map(of))
      .distinct()
      .map((each) => spellKey(each));
  return agrees(runs, build, (lists) => [...new Set(lists.flat().map((each) => spellKey(each)))], { ordered: false });
});

test("integer keys are found whether they lie close together or not", () => {
  const numbers = Array.from(
    { length: 6000 },
    (_, i) => [i >> 1, -(i % 700), (i % 900) * 1e6, (i % 50) / 8, 2 ** 31 - (i % 9)][Math.floor(i / 1200)],
  );
  const counted = (gang) =>
    Dataset.from(gang, [...numbers, ...numbers])
      .countByValue()
      .allGather()
      .then((pairs) => new Map(pairs));
  return sweep(counted, new Map(groupsOf(numbers, Number).map((same) => [same[0], 2 * same.length])), {
    counts: [1, 2],
  });
});

for (const [verb, keepsLeft, keepsRight] of [["innerJoin"], ["leftJoin", true], ["fullJoin", true, true]]) {
  test(`${verb} agrees with two loops, for inputs of any sizes`, async () => {
    const side = (most) =>
      listOf(plain({ id: fc.oneof(fc.constant(0), smallInteger), name: word, unread: word }), most);
    const oracle = ([lefts, rights]) => {
      const lone = (some, others) => some.filter(({ id }) => !others.some((other) => other.id === id));
      return [
        ...lefts.flatMap((a) => rights.filter(({ id }) => id === a.id).map((b) => [a.name, b.name])),
        ...(keepsLeft ? lone(lefts, rights).map((a) => [a.name, undefined]) : []),
        ...(keepsRight ? lone(rights, lefts).map((b) => [undefined, b.name]) : []),
      ];
    };
    for (const [keyOf, options] of [[(each) => each.id], [(each) => `${each.id}`, { detectLocations: true }]]) {
      const build = (_, of, [lefts, rights]) =>
        stored(of(lefts))[verb](of(rights), keyOf, keyOf, (a, b) => [a?.name, b?.name], options);
      await agrees(fc.tuple(side(90), side(60)), build, oracle, { ordered: false, runs: 10 });
    }
  });
}

test("a small side is broadcast, so that the large one stays where it is", () =>
  sweep(async (gang) => {
    const large = Dataset.generate(gang, 3000, (i) => ({ id: i % 5, rank: gang.rank }));
    const small = Dataset.generate(gang, 4, (id) => ({ id }));
    const stayed = large.leftJoin(
      small,
      (a) => a.id,
      (b) => b.id,
      (a) => a.rank === gang.rank,
    );
    return stayed.filter(Boolean).size();
  }, 3000));

test("records sort by columns of every kind, in either direction", async () => {
  const nan = plain({
    name: word,
    group: fc.boolean(),
    day,
    big: fc.bigInt(),
    value: fc.oneof(smallInteger, fc.constant(Number.NaN)),
  });
  const keys = [
    (r) => r.value,
    (r) => [r.group, r.name],
    ({ day }) => day,
    (r) => ({ z: r.big, a: r.group }),
    (r) => r.name + r.group,
  ];
  const inputs = fc.tuple(fc.oneof(listOf(row, 150), listOf(nan, 150)), fc.constantFrom(...keys), fc.boolean());
  await agrees(
    inputs,
    (_, of, [rows, keyOf, descending]) => stored(of(rows)).sortBy(keyOf, { descending }),
    ([rows, keyOf, descending]) => rows.toSorted((a, b) => (descending ? -1 : 1) * compareKeys(keyOf(a), keyOf(b))),
    { runs: 30 },
  );
  const byGroup = (a, b) => b.group - a.group;
  await agrees(
    listOf(row, 150),
    (_, of, rows) => stored(of(rows)).sort(byGroup),
    (rows) => rows.toSorted(byGroup),
    { runs: 6 },
  );
});

test("only fields that a callback's text proves unread are dropped", () => {
  const read = (text) =>
    fieldsRead(new Function(`return ${text}`)())
      ?.values()
      .toArray()
      .sort();
  expect(read('(r) => r.a + r["b"].length + other.r + { r: 1 }.r + r?.c')).toEqual(["a", "b", "c"]);
  expect(read("function ({ a, b: { c } }) { return a + c }")).toEqual(["a", "b"]);
  expect(read("() => 1")).toEqual([]);
  const open = [
    "(r) => f(r)",
    "(r) => ({ ...r })",
    "(r) => ({ r })",
    "(r) => r[name]",
    "(r) => r.hasOwnProperty('a')",
    "({ a, ...rest }) => a",
    "(...all) => all",
    "function () { return arguments[0] }",
    "(r) => eval('r')",
    "(r) => (r.a = 1)",
    "(r) => r.a.b++",
    "(r) => delete r.a",
    "(r, s = r) => s",
    "((r) => r.a).bind()",
    "String",
  ];
  for (const text of open) expect(read(text), text).toBeUndefined();
});

test("steps on columns give what they give on objects", () => {
  const steps = (rows) =>
    rows
      .filter((r) => r.value !== null)
      .map(({ name, value, day }) => ({ pair: [name, value], day, one: 1 }))
      .map((r) => [r.pair[1], r.one, r.absent, r.day.getTime()]);
  return agrees(listOf(row), (_, of, rows) => steps(stored(of(rows))), steps, { runs: 6 });
});

test("a map keeps in columns what it only copies, and its results are still what the callback returns", () => {
  const rows = Array.from({ length: 400 }, (_, i) => ({ a: i, b: `${i % 7}`, c: [i, -i] }));
  const callbacks = [
    (r) => ({ ...r, a: Math.sqrt(r.a), d: [r.b, r.b.length, { e: r.a / 2, f: r.b + r.a }] }),
    (r) => ({ x: 1, ...r, b: r.c[1], 7: r.a }),
    (r) => [r.absent, { ...r.c }, [...r.c], r.c],
    (r) => ({ a: r.a, ...(r.a % 2 ? { a: "odd" } : {}) }),
  ];
  const all = (gang) => Promise.all(callbacks.map((each) => stored(Dataset.from(gang, rows)).map(each).allGather()));
  return sweep((gang) => all(gang).then(JSON.stringify), JSON.stringify(callbacks.map((each) => rows.map(each))), {
    counts: [1, 2],
  });
});

test("lists of numbers add up element by element", async () => {
  const results = { sum: sum("at"), mean: mean("at") };
  const rows = (gang) => Dataset.generate(gang, 200, (i) => ({ at: [i, 1] }));
  const both = (gang) =>
    Promise.all([rows(gang), stored(rows(gang))].map((each) => each.aggregate([], results).allGather()));
  await sweep(both, Array(2).fill([{ sum: [19_900, 200], mean: [99.5, 1] }]), { counts: [1, 3] });
  const uneven = (gang) =>
    Dataset.from(gang, [{ at: [1] }, { at: [1, 2] }])
      .aggregate([], results)
      .size();
  expect(await failure(uneven)).toContain("cannot add a list of 2 numbers to [ 1 ]");
});

test("take and topBy", () =>
  agrees(
    fc.tuple(listOf(row), fc.nat(30)),
    (_, of, [rows, n]) => Promise.all([of(rows).take(n), stored(of(rows)).topBy(n, (each) => each.value)]),
    ([rows, n]) => [rows.slice(0, n), rows.toSorted((a, b) => (b.value ?? -99) - (a.value ?? -99)).slice(0, n)],
    { runs: 10 },
  ));

test("take stops reading, unless another action needs the rest", () =>
  sweep(
    async (gang) => {
      const endless = Dataset.generate(gang, 1e15, (i) => i);
      const some = Dataset.generate(gang, 20_000, (i) => i);
      return [
        await endless
          .filter((i) => i % 1e4 === 0)
          .union(endless)
          .take(3),
        ...(await Promise.all([some.take(1), some.size()])),
      ];
    },
    [[0, 1e4, 2e4], [0], 20_000],
    { counts: [1, 3] },
  ));

test("mapAsync keeps the order and its bound, and has no call under way when it fails", () =>
  sweep(
    async (gang) => {
      let [running, most] = [0, 0];
      const slowly = (failing) => async (i) => {
        most = Math.max(most, ++running);
        for (let turn = 0; turn < (i * 7) % 11; turn++) await 0;
        running--;
        if (i === failing) throw new RangeError(`no ${i}`);
        return 2 * i;
      };
      const numbers = Dataset.generate(gang, 60, (i) => i);
      const doubled = await numbers.mapAsync(slowly(-1), { concurrency: 3 }).allGather();
      const message = await numbers
        .mapAsync(slowly(31), { concurrency: 3 })
        .size()
        .catch((error) => error.message);
      return [doubled, most, message, running];
    },
    [Array.from({ length: 60 }, (_, i) => 2 * i), 3, "no 31", 0],
    { counts: [1, 3], memory: TINY_MEMORY },
  ));

test("a table is printed in aligned columns, with text as text", async () => {
  const rows = [
    { name: "東京", price: 1 / 3, day: new Date(0) },
    { name: `a\n\x1b[2J${"x".repeat(50)}`, price: null, extra: [1] },
    { name: "unseen" },
  ];
  expect(tableText(rows, 2, Object.keys).split("\n")).toEqual([
    "name                                          price  day         extra",
    "----------------------------------------  ---------  ----------  -----",
    "東京                                      0.3333333  1970-01-01",
    "a\\n\\u001b[2Jxxxxxxxxxxxxxxxxxxxxxxxxxxx…       null              [ 1 ]",
    "(the first 2 rows; more follow)",
  ]);
  await expect(simulate((gang) => Dataset.from(gang, [1]).printTable({ rows: 0 }))).rejects.toThrow("rows must be");
});
