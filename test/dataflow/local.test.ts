import { expect, test } from "bun:test";
import fc from "fast-check";
import { DArray, DMap, DMatrix, DVector } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { sweep } from "../support/sweep";
import { agrees, failure, listOf, smallInteger, word } from "./oracle";

test("generate and from", async () => {
  const squares = (n) => Array.from({ length: n }, (_, i) => i * i);
  await agrees(fc.nat(9000), (gang, _, n) => Dataset.generate(gang, n, (i) => i * i), squares, {
    balanced: true,
    runs: 10,
  });
  await agrees(
    listOf(word),
    (gang, _, items) => Dataset.from(gang, items),
    (items) => items,
    { balanced: true, runs: 10 },
  );
});

test("typed arrays and iterables are sources, and later changes to them do not show", () =>
  sweep(
    async (gang) => {
      const numbers = Int32Array.of(1, 2, 3);
      const plain = [4, 5];
      const datasets = [numbers, plain, BigInt64Array.of(6n), new Map([["k", 7]])].map((items) =>
        Dataset.from(gang, items),
      );
      numbers.fill(0);
      plain.length = 0;
      return datasets[0].concat(...datasets.slice(1)).allGather();
    },
    () => [1, 2, 3, 4, 5, 6n, ["k", 7]],
  ));

test("any value that can be sent survives storing and moving", async () => {
  const shapes = [
    fc.double(),
    fc.oneof(word, fc.constant("\ud800")),
    fc.uint8Array({ maxLength: 5 }),
    fc.tuple(word, fc.tuple(fc.double(), fc.bigInt()), fc.boolean()),
    fc.record({ name: word, tags: fc.array(smallInteger), at: fc.date() }, { noNullPrototype: true }),
    fc.record({ a: word, b: smallInteger }, { requiredKeys: ["a"], noNullPrototype: true }),
    fc.constant(JSON.parse('{"__proto__": 1}')),
    fc.anything({ maxDepth: 1, withMap: true, withBigInt: true, withTypedArray: true }),
  ];
  for (const shape of shapes) {
    await agrees(
      listOf(shape, 100),
      (_, of, items) => of(items).rebalance(),
      (items) => items,
      { runs: 6, balanced: true },
    );
  }
  const matches = async (gang) =>
    (
      await Dataset.generate(gang, 9, () => /b/.exec("ab"))
        .cache()
        .allGather()
    )[8].index;
  await sweep(matches, 1, { counts: [2] });
});

test("map, filter, flatMap and collapse, in chains of any length", () => {
  const chain = ({ items, rounds }, start = items) => {
    let result = start;
    for (let round = 0; round < rounds; round++) {
      result = result
        .map((x) => x + round)
        .filter((x) => x % 5 !== 0)
        .flatMap((x) => (x % 2 ? [x, -x] : []));
      if (round === 3) result = result.collapse?.() ?? result;
    }
    return result;
  };
  const inputs = fc.record({ items: listOf(smallInteger), rounds: fc.nat(6) });
  return agrees(inputs, (_, of, input) => chain(input, of(input.items)), chain);
});

test("flatMap takes a generator", () =>
  sweep(
    (gang) =>
      Dataset.from(gang, [3, 5000])
        .flatMap(function* (n) {
          for (let i = 0; i < n; i++) yield 1;
        })
        .sum(),
    5003,
  ));

test("union, also of a dataset with itself", () =>
  agrees(
    fc.tuple(listOf(smallInteger), listOf(word)),
    (_, of, [numbers, words]) => {
      const shared = of(numbers);
      return shared.union(
        of(words),
        shared.map((x) => x + 100),
        shared,
      );
    },
    ([numbers, words]) => [...numbers, ...words, ...numbers.map((x) => x + 100), ...numbers],
    { ordered: false },
  ));

test("tokenize", async () => {
  const line = fc.string({
    unit: fc.constantFrom("a", "B", " ", "\t", ",", "É", "é", "\u2003", "\u{1f600}", "Σ", "\n"),
  });
  const lines = listOf(fc.oneof(line, fc.string()), 60);
  for (const [options, pattern] of [
    [undefined, /\s/],
    [{ separators: ",\u{1f600}" }, /[,\u{1f600}]/u],
    [{ separators: /[^a-z]/gi, lowerCase: true }, /[^a-z]/i],
    [{ separators: /\P{L}/u, lowerCase: true }, /\P{L}/u],
  ]) {
    const tokens = (items) => items.flatMap((text) => text.split(pattern)).filter(Boolean);
    const oracle = (items) => tokens(items).map((token) => (options?.lowerCase ? token.toLowerCase() : token));
    await agrees(lines, (_, of, items) => of(items).tokenize(options), oracle, { runs: 6 });
    await agrees(
      lines,
      (_, of, items) => of(items).tokenize(options).sort(),
      (items) => oracle(items).sort(),
      { runs: 4 },
    );
  }
});

test("bernoulliSample keeps about its share, and the same items each time", () =>
  sweep(
    async (gang) => {
      const all = Dataset.generate(gang, 10_000, (i) => i);
      const some = all.bernoulliSample(0.2);
      const kept = await some.allGather();
      expect(Math.abs(kept.length - 2000)).toBeLessThan(200);
      expect(kept).toEqual([...new Set(kept)].sort((a, b) => a - b));
      expect(await some.allGather()).toEqual(kept);
      return Promise.all([all.bernoulliSample(0).size(), all.bernoulliSample(1).size()]);
    },
    [0, 10_000],
    { counts: [1, 3] },
  ));

test("from and to containers, whatever their distribution", () =>
  sweep(
    async (gang) => {
      const expected = Array.from({ length: 11 }, (_, i) => i);
      for (const distribution of ["balanced", "cyclic", "replicated"]) {
        const array = DArray.generate(gang, 11, (i) => i, { distribution });
        const dataset = Dataset.fromContainer(array);
        array.fill(0);
        expect(await dataset.allGather()).toEqual(expected);
      }
      const odd = await Dataset.from(gang, expected)
        .filter((x) => x % 2 && x > 3)
        .toDArray({ type: Int32Array });
      expect(await odd.allGather()).toEqual(Int32Array.of(5, 7, 9));
      const matrix = DMatrix.generate(gang, 3, 2, (i, j) => `${i}${j}`, { distribution: "rectangle" });
      return (
        await Dataset.fromContainer(matrix)
          .filter(([first]) => first !== "00")
          .toDMatrix()
      ).allGather();
    },
    [
      ["10", "11"],
      ["20", "21"],
    ],
  ));

test("views, vectors and maps go in and out too", () =>
  sweep(
    async (gang) => {
      const vector = DVector.copyOf(await Dataset.from(gang, [1, 2, 3]).toDArray());
      await vector.push(4);
      const reversed = Dataset.fromContainer(vector.reverse());
      expect(await Dataset.fromContainer(vector).concat(reversed).allGather()).toEqual([1, 2, 3, 4, 4, 3, 2, 1]);
      const map = DMap.empty(gang, { combine: (a, b) => a + b });
      await reversed.forEach((x) => void map.update(x % 2, x));
      await map.flush();
      return Dataset.fromLocal(gang, map.local).sort().allGather();
    },
    [
      [0, 6],
      [1, 4],
    ],
  ));

test("bad arguments are refused with their cause", async () => {
  const numbers = (gang) => Dataset.from(gang, [1, 2, 3]);
  for (const [body, message] of [
    [() => Dataset.generate(5, (i) => i), "first argument must be the gang"],
    [(gang) => Dataset.generate(gang, -1, (i) => i), "length must be an integer"],
    [(gang) => Dataset.from(gang, 7), "items must be an array"],
    [(gang) => Dataset.from(gang, Array(gang.rank).fill(0)).size(), "use fromLocal"],
    [(gang) => numbers(gang).map(), "map: the callback must be a function"],
    [(gang) => numbers(gang).flatMap(String).size(), "must return an array"],
    [(gang) => numbers(gang).tokenize().size(), "must be a string"],
    [(gang) => numbers(gang).tokenize({ separators: / */ }), "must match one character"],
    [(gang) => numbers(gang).tokenize({ lower: true }), 'unknown option "lower"'],
    [(gang) => numbers(gang).bernoulliSample(2), "from 0 to 1"],
    [(gang) => numbers(gang).union([4]), "expected a dataset"],
    [async (gang) => numbers(gang).concat(numbers(await gang.split(0))), "same gang"],
    [(gang) => Dataset.from(gang, [[1], [2], [3, 4]]).toDMatrix(), "every row must have 1"],
    [(gang) => Dataset.generate(gang, 30, (i) => ({ f: i === 20 ? () => i : 0 })).allGather(), "cannot send item.f"],
  ]) {
    expect(await failure(body)).toContain(message);
  }
});

test("generate refuses a length that differs between locations", async () => {
  const program = (gang) =>
    Dataset.generate(gang, 10 + gang.rank, (i) => i)
      .size()
      .catch((error) => error.message);
  await sweep(program, expect.stringContaining("[generate(10), size] and rank 1 [generate(11), size]"), {
    counts: [2, 3],
  });
});
