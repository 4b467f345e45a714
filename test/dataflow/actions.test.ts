import { expect, test } from "bun:test";
import fc from "fast-check";
import { Dataset } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { sweep } from "../support/sweep";
import { agrees, failure, listOf, smallInteger, TINY_MEMORY, word } from "./oracle";

/** A dataset of 0..99 that counts how many items this location has computed. */
function counted(gang) {
  let calls = 0;
  const numbers = Dataset.generate(gang, 100, (i) => ++calls && i);
  return { numbers, passes: async () => (await gang.allReduce(calls, (a, b) => a + b)) / 100 };
}

test("size, sum, min, max, allReduce and allGather", () =>
  agrees(
    listOf(smallInteger),
    (_, of, items) => {
      const all = of(items);
      const byParity = { compare: (a, b) => (a & 1) - (b & 1), initial: 100 };
      const text = all.map(String).allReduce((a, b) => a + b, ">");
      const big = all.map(BigInt).sum(1n);
      return Promise.all([
        all.size(),
        all.sum(),
        big,
        all.min({ initial: 99 }),
        all.max(byParity),
        text,
        all.allGather(),
      ]);
    },
    (items) => {
      const sum = items.reduce((a, b) => a + b, 0);
      const firstOdd = items.find((x) => x & 1) ?? 100;
      return [items.length, sum, BigInt(sum + 1), Math.min(99, ...items), firstOdd, `>${items.join("")}`, items];
    },
  ));

test("gather gives the items to its root alone, and forEach to their own location", () =>
  sweep(
    async (gang) => {
      const letters = Dataset.from(gang, ["a", "b", "c"]);
      const seen = [];
      await letters.forEach((letter) => void seen.push(letter));
      expect(seen).toEqual(await letters.toLocal());
      return letters.gather({ root: gang.size - 1 });
    },
    (rank, size) => (rank === size - 1 ? ["a", "b", "c"] : undefined),
  ));

test("hyperLogLog is within its error at every scale, and the same on any location count", async () => {
  for (const distinct of [0, 1, 100, 2500, 60_000]) {
    const estimate = (gang) => Dataset.generate(gang, 2 * distinct, (i) => i % distinct).hyperLogLog({ precision: 10 });
    const [alone] = await simulate(estimate, { locations: 1 });
    expect(Math.abs(alone - distinct)).toBeLessThanOrEqual((3 * 1.04 * distinct) / 32);
    await sweep(estimate, alone, { counts: [3] });
  }
  const few = fc.array(fc.oneof(word, fc.tuple(smallInteger)), { maxLength: 30 });
  const exact = (items) => new Set(items.map((item) => JSON.stringify(item))).size;
  await agrees(few, (_, of, items) => of(items).hyperLogLog({ precision: 18 }), exact, { runs: 5 });
});

test("actions started together share one pass, through shuffles too", () =>
  sweep(
    async (gang) => {
      const { numbers, passes } = counted(gang);
      const sorted = numbers.sort((a, b) => b - a);
      expect(await passes()).toBe(0);
      const results = await Promise.all([
        numbers.sum(),
        sorted.max(),
        Dataset.zip([numbers, sorted], (a, b) => a + b).min(),
      ]);
      expect(await passes()).toBe(1);
      await numbers.size();
      return [...results, await passes()];
    },
    [4950, 99, 99, 2],
  ));

test("jobs in flight do not mix with each other or with the program's own collectives", () =>
  sweep(
    async (gang) => {
      const pending = [];
      for (let round = 1; round <= 4; round++) {
        pending.push(
          Dataset.generate(gang, 50 * round, (i) => i % 9)
            .sort()
            .size(),
        );
        expect(await gang.allReduce(1, (a, b) => a + b)).toBe(gang.size);
      }
      return Promise.all(pending);
    },
    [50, 100, 150, 200],
  ));

test("each half of a split gang runs its own datasets", () =>
  sweep(
    async (gang) => {
      const half = await gang.split(gang.rank % 2);
      return Dataset.generate(half, 10 + (gang.rank % 2), (i) => i)
        .sort()
        .sum();
    },
    (rank) => (rank % 2 ? 55 : 45),
  ));

for (const memory of [TINY_MEMORY / 8, "64MB"]) {
  test(`cache, keep, execute and dispose, with memory ${memory}`, () =>
    sweep(
      async (gang) => {
        const { numbers, passes } = counted(gang);
        const cached = numbers.map((i) => ({ i })).cache();
        expect(await passes()).toBe(0);
        await cached.size();
        await cached.forEach((item) => void item.i++);
        expect([await cached.map(({ i }) => i).sum(), await passes()]).toEqual([4950, 1]);

        const twice = numbers.sort().keep(2);
        for (const expected of [2, 2, 2, 3]) expect([await twice.sum(), await passes()]).toEqual([4950, expected]);

        const now = await cached.filter(({ i }) => i < 10).execute();
        const started = cached.size();
        cached.dispose();
        expect([await started, await now.size(), await passes()]).toEqual([100, 10, 3]);
        return cached
          .map(String)
          .size()
          .catch((error) => error._tag);
      },
      "DisposedError",
      { memory },
    ));
}

test("a long loop builds no deep recursion", () =>
  sweep(
    async (gang) => {
      let numbers = Dataset.from(gang, [0, 1]);
      for (let round = 0; round < 3000; round++) numbers = numbers.map((x) => x + 1);
      return numbers.allGather();
    },
    [3000, 3001],
    { counts: [2] },
  ));

test("an error on one location rejects on all, at whatever stage, and nothing half-computed is kept", async () => {
  const failAt = (value) => (x) => {
    if (x === value) throw new RangeError(`no ${x}`);
    return x;
  };
  const stages = [
    (d) => d.sort(),
    (d) => d.rebalance(),
    (d) =>
      d.groupByKey(
        (x) => x,
        (_, x) => x,
      ),
    (d) => d.collapse(),
  ];
  for (let at = 0; at < stages.length; at++) {
    const body = (gang) => {
      const step = (dataset, stage, index) => stage(index === at ? dataset.map(failAt(77)) : dataset);
      return stages
        .reduce(
          step,
          Dataset.generate(gang, 300, (i) => i),
        )
        .size();
    };
    expect(await failure(body, { memory: TINY_MEMORY })).toBe("RangeError: no 77");
  }
  await sweep(async (gang) => {
    let isBroken = true;
    const cached = Dataset.generate(gang, 100, (i) => (isBroken ? failAt(77)(i) : i)).cache();
    expect(await cached.size().catch((error) => error.message)).toBe("no 77");
    isBroken = false;
    return cached.sum();
  }, 4950);
});

test("a failure cuts short the others' pass, however long it would be", async () => {
  const failFirst = (i) => i || JSON.parse("{");
  expect(await failure((gang) => Dataset.generate(gang, 1e15, failFirst).size())).toStartWith("SyntaxError");
});

test("locations that run different jobs, and async callbacks, are refused", async () => {
  const differing = (gang) => Dataset.from(gang, [1, 2])[gang.rank === 2 ? "sum" : "size"]();
  expect(await failure(differing)).toContain("rank 0 runs [from, size] and rank 2 [from, sum]");
  expect(await failure((gang) => Dataset.from(gang, [1]).filter(async () => false))).toContain("must not be async");
});

test("empty and mistyped input to a fold is refused", async () => {
  expect(await failure((gang) => Dataset.from(gang, []).min())).toContain("min: the dataset is empty");
  expect(await failure((gang) => Dataset.from(gang, ["1", "2"]).sum())).toContain('cannot add "1" and "2"');
  expect(await failure((gang) => Dataset.from(gang, ["1"]).sum())).toContain("cannot add");
  expect(await failure((gang) => Dataset.from(gang, [1]).gather({ root: 3 }))).toContain("from 0 to 2");
});
