import { expect, test } from "bun:test";
import { DArray, DMap } from "paragang/containers";
import { aggregator, Dataset, sum } from "paragang/dataflow";
import { simulate } from "paragang/testing";
import { seededRandom } from "../../actors/base/random";
import { scratch } from "../support/scratch";
import { sweep } from "../support/sweep";
import { failure, TINY_MEMORY } from "./oracle";

const upTo = (gang, length) => Dataset.generate(gang, length, (i) => i);
const same = (x) => x;

test("a callback that returns a promise is refused, whichever it is", async () => {
  const late = () => Promise.resolve(1);
  const steps = { start: () => 0, add: same, merge: same };
  const uses = {
    generate: (d) => Dataset.generate(d.gang, 9, late),
    map: (d) => d.map(late),
    filter: (d) => d.filter(late),
    "filter of columns": (d) =>
      d
        .map((i) => ({ i }))
        .sortBy(({ i }) => i)
        .filter(late),
    flatMap: (d) => d.flatMap(late),
    forEach: (d) => d.forEach(late),
    allReduce: (d) => d.allReduce(late),
    min: (d) => d.min({ compare: late }),
    topBy: (d) => d.topBy(1, late),
    key: (d) => d.reduceByKey(late, same),
    reduce: (d) => d.reduceByKey(Boolean, late),
    hash: (d) => d.distinct({ hash: late }),
    equals: (d) => d.distinct({ hash: () => 0, equals: late }),
    group: (d) => d.groupByKey(same, late),
    index: (d) => d.groupToIndex(late, same, { size: 9, neutral: 0 }),
    join: (d) => d.innerJoin(d, same, same, late),
    sort: (d) => d.sort(late),
    algorithm: (d) => d.sort(undefined, { algorithm: late }),
    sortBy: (d) => d.sortBy(late),
    zip: (d) => Dataset.zip([d], late),
    zipWithIndex: (d) => d.zipWithIndex(late),
    prefixSum: (d) => d.prefixSum(late),
    window: (d) => d.window(2, late),
    sum: (d) => d.aggregate([], { total: sum(late) }),
    aggregator: (d) => d.aggregate([], { total: aggregator(same, { ...steps, add: late }) }),
  };
  for (const [name, use] of Object.entries(uses)) {
    const message = await failure(async (gang) => (await use(upTo(gang, 400)))?.size?.(), { locations: 2 });
    expect(message, name).toMatch(/^ArgumentError: .* returned a promise .* mapAsync/);
  }
});

test("forEach may return the promise of a one-sided call, which a fence waits for", () =>
  sweep(
    async (gang) => {
      const squares = DArray.generate(gang, 8, () => 0);
      const names = DMap.empty(gang);
      const seen = gang.register(new Set());
      const calls = [(i) => squares.set(7 - i, i * i), (i) => names.set(i, `${i}`), (i) => seen.at(0).has(i)];
      for (const call of calls) await upTo(gang, 8).forEach(call);
      await gang.fence();
      return [[...(await squares.allGather())], await names.size()];
    },
    [[49, 36, 25, 16, 9, 4, 1, 0], 8],
    { counts: [1, 3] },
  ));

test("items that differ between locations are refused by from, at no cost in messages", async () => {
  const message = await failure((gang) => Dataset.from(gang, gang.rank === 2 ? [2, 1, 3] : [1, 2, 3]).sum());
  expect(message).toStartWith("CollectiveMismatchError: from: every location must pass the same items, but the 3 of");
});

test("arguments that differ between locations are refused", async () => {
  for (const use of [
    (d, n) => d.take(n),
    (d, n) => d.topBy(n, same),
    (d, n) => d.gather({ root: n }),
    (d, n) => d.sample(n).size(),
    (d, n) => d.window(n, same).size(),
    (d, n) => d.hyperLogLog({ precision: 4 + n }),
    (d, n) => Dataset.zipWindow([d], [n], same).size(),
  ]) {
    expect(await failure((gang) => use(upTo(gang, 8), gang.rank === 1 ? 1 : 2))).toStartWith("CollectiveMismatchError");
  }
});

for (const memory of [TINY_MEMORY, "64MB"]) {
  test(`a key is computed once for an item, with memory ${memory}`, () =>
    sweep(
      async (gang) => {
        const random = seededRandom(gang.rank);
        let calls = 0;
        const fold = () => ++calls && Math.floor(4 * random());
        const numbers = upTo(gang, 400);
        const results = await Promise.all([
          numbers.groupByKey(fold, (group) => group.length).size(),
          numbers.groupToIndex(fold, (group) => group.length, { size: 4, neutral: 0 }).sum(),
          numbers.innerJoin(upTo(gang, 4), fold, same, same).size(),
          numbers.sortBy(fold).distinct().size(),
          numbers.reduceByKey(fold, same).size(),
        ]);
        return [...results, await gang.allReduce(calls, (a, b) => a + b)];
      },
      [4, 400, 400, 400, 4, 5 * 400],
      { counts: [1, 3], memory },
    ));
}

test("a key with a hash of its own that changes is refused", async () => {
  const random = seededRandom(1);
  const body = (gang) =>
    upTo(gang, 50)
      .groupByKey(() => random(), String, { hash: same })
      .size();
  expect(await failure(body)).toContain("must be pure functions");
});

test("positions in a union do not depend on what else the job runs", () =>
  sweep(
    async (gang) => {
      const [a, b] = [upTo(gang, 300), upTo(gang, 300).map((i) => 1000 + i)];
      const united = a.union(b, a.map((i) => () => i).union(b.sort())).map((x) => (typeof x === "number" ? x : -x()));
      for (const made of [united.sample(5, { seed: 1 }), united.zipWithIndex((x, i) => [x, i])]) {
        expect((await Promise.all([b.size(), made.allGather()]))[1]).toEqual(await made.allGather());
      }
      return united.size();
    },
    1200,
    { counts: [1, 3], memory: TINY_MEMORY },
  ));

test("a chain of unions is one step, however long", async () => {
  const chains = async (gang) => {
    let [left, right] = [upTo(gang, 0), upTo(gang, 0)];
    for (let i = 0; i < 10_000; i++) {
      const one = Dataset.fromLocal(gang, [i]);
      if (i % 2 === 0) left = left.union(one);
      else right = one.union(right);
    }
    return left.union(right).allGather();
  };
  const [items] = await simulate(chains, { locations: 1 });
  const evens = Array.from({ length: 5000 }, (_, i) => 2 * i);
  expect(items).toEqual([...evens, ...evens.map((i) => i + 1).reverse()]);
});

test("a number and a bigint tie in order, but are different keys", () =>
  sweep(
    async (gang) => {
      const mixed = Dataset.from(gang, [3, 2n, 1, 1n]);
      return Promise.all([mixed.sort().allGather(), mixed.distinct().size(), mixed.distinct({ hash: Number }).size()]);
    },
    [[1, 1n, 2n, 3], 4, 4],
    { counts: [1, 3] },
  ));

test("a filter that changes its record passes the change on", async () => {
  using folder = scratch();
  const path = folder.file("rows.csv", "a,b\n1,2\n3,4\n");
  const withSum = (row) => {
    row.sum = row.a + row.b;
    return true;
  };
  await sweep(
    (gang) =>
      Dataset.readCsv(gang, path, { numeric: true })
        .filter(withSum)
        .map((row) => row.sum)
        .allGather(),
    [3, 7],
  );
});
