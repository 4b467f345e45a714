import { describe, expect, test } from "bun:test";
import { DMap } from "paragang/containers";
import { balanced, blockCyclic, explicitMapper } from "paragang/partition";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { sweep } from "../support/sweep";

const indices = (length) => Array.from({ length }, (_, index) => index);
const failure = (promise) => promise.catch((error) => error.message);
const counts = [1, 2, 5];

const DISTRIBUTIONS = {
  hash: "hash",
  replicated: "replicated",
  splitters: { splitters: [5, 11, 12] },
  blocks: { blockSize: 3 },
  partition: blockCyclic(20, 4, 2),
};

for (const [name, distribution] of Object.entries(DISTRIBUTIONS)) {
  describe(name, () => {
    test("updates combine in rank order, and lookups find them", async () => {
      await sweep(
        async (gang) => {
          const map = DMap.empty(gang, { distribution, combine: (a, b) => a + b });
          for (const round of "ab") for (const key of indices(20)) map.update(key, `${round}${gang.rank}`);
          await map.flush();
          const value = indices(gang.size)
            .map((rank) => `a${rank}b${rank}`)
            .join("");
          expect([...map.local.keys()].sort()).toEqual(
            indices(20)
              .filter((key) => map.homeOf(key) === gang.rank)
              .sort(),
          );
          expect(await map.getAll([19, 0, 7])).toEqual([value, value, value]);
          expect(await map.range(4, 7)).toEqual([4, 5, 6].map((key) => [key, value]));
          expect((await map.range(17.5)).length + (await map.range(-9, 2)).length + (await map.range()).length).toBe(
            24,
          );
          expect(await (await map.redistribute({ blockSize: 7 })).allGather()).toEqual(await map.allGather());
          expect((await map.gather({ root: gang.size - 1 }))?.size).toBe(gang.rank === gang.size - 1 ? 20 : undefined);
          return map.size();
        },
        20,
        { counts },
      );
    });

    test("one-sided calls from all locations at once lose nothing", async () => {
      await sweep(
        async (gang) => {
          const map = DMap.empty(gang, { distribution });
          const add = gang.define((count, amount) => (count ?? 0) + amount);
          const own = 10 + gang.rank;
          await Promise.all(indices(6).map((key) => map.apply(key, add, 2)));
          await map.set(own, 1);
          expect([await map.get(own), await map.range(own, own + 1)]).toEqual([1, [[own, 1]]]);
          expect([await map.delete(own), await map.delete(9), await map.has(own)]).toEqual([true, false, false]);
          expect(await map.range(own, own + 1)).toEqual([]);
          expect([...(await map.allGather())]).toEqual(indices(6).map((key) => [key, 2 * gang.size]));
          expect(await map.get(5)).toBe(2 * gang.size);
          await map.clear();
          return map.size();
        },
        0,
        { counts },
      );
    });
  });
}

test("keys compare by value, and values are copies", async () => {
  const keys = [false, -0, 1, 2n, NaN, "1", "__proto__", "\ud800", [], [1], [1, "a"], ["1"], [[1]]];
  await sweep(async (gang) => {
    const map = DMap.empty(gang);
    for (const [place, key] of keys.entries()) map.update(key, { place });
    await map.flush();
    (await map.get([1, "a"])).place = -1;
    const gathered = await map.allGather();
    expect((await gang.broadcast(gathered)).get([1, "a"])).toEqual({ place: 10 });
    expect(await map.get(0)).toEqual({ place: 1 });
    return [...gathered.values()].map(({ place }) => place);
  }, indices(keys.length));
});

test("ranges of keys are cut only where the home changes", async () => {
  await simulate(
    async (gang) => {
      const words = DMap.empty(gang, {
        distribution: { splitters: ["g", "n", "t"], mapper: explicitMapper([0, 1, 1, 2]) },
      });
      expect(words.rangeOf("n")).toEqual({ from: "n", to: "t", rank: 1 });
      expect(words.homesOf("c")).toEqual([
        { from: "c", to: "g", rank: 0 },
        { from: "g", to: "t", rank: 1 },
        { from: "t", to: undefined, rank: 2 },
      ]);
      const blocks = DMap.empty(gang, { distribution: { blockSize: 10 } });
      expect(blocks.homesOf(-5, 12)).toEqual([
        { from: -5, to: 0, rank: 2 },
        { from: 0, to: 10, rank: 0 },
        { from: 10, to: 12, rank: 1 },
      ]);
      const parts = DMap.empty(gang, { distribution: blockCyclic(100, 3, 7) });
      expect(parts.rangeOf(33)).toEqual({ from: 28, to: 35, rank: 1 });
    },
    { locations: 3 },
  );
});

test("updates are joined at the sender, and a range lookup asks only its homes", async () => {
  await simulate(
    async (gang) => {
      const map = DMap.empty(gang, { distribution: balanced(30, 3), combine: (a, b) => a + b });
      for (let k = 0; k < 30_000; k++) map.update(k % 30, 1);
      await map.flush();
      await gang.fence();
      expect(trafficOf(gang).bytes).toBeLessThan(3000);
      if (gang.rank > 0) return;
      const before = trafficOf(gang).messages;
      expect(await map.range(2, 4)).toEqual([
        [2, 3000],
        [3, 3000],
      ]);
      expect(trafficOf(gang).messages).toBe(before);
    },
    { locations: 3 },
  );
});

test("hashing spreads keys that differ by a power of two", async () => {
  const share = async (gang) => {
    const map = DMap.empty(gang);
    return indices(4000).filter((key) => map.homeOf(key * 1024) === gang.rank).length;
  };
  expect(Math.max(...(await simulate(share, { locations: 4 })))).toBeLessThan(1100);
});

test("misuse names the cause", async () => {
  await simulate(
    async (gang) => {
      const map = DMap.empty(gang, { distribution: balanced(10, 2) });
      expect(() => map.update({}, 1)).toThrow(/a key must be a string/);
      expect(() => map.update(10, 1)).toThrow(/from 0 to 9; got 10/);
      expect(await failure(map.apply(1, (x) => x))).toMatch(/gang\.define/);
      expect(await failure(gang.rank === 0 ? map.size() : map.clear())).toMatch(
        /rank 0 calls size .* rank 1 calls clear/,
      );
      expect(() => DMap.empty(gang, { distribution: { splitters: [2, 1] } })).toThrow("must ascend, but 1 follows 2");
      expect(() => DMap.empty(gang).rangeOf(1)).toThrow(/"hash" does not place keys by range/);
      map.dispose();
      expect(await failure(map.get(1))).toMatch(/after dispose/);
    },
    { locations: 2 },
  );
});

test("ranges stay right as keys come and go, singly and by flushes", () =>
  sweep(
    async (gang) => {
      const map = DMap.empty(gang, { distribution: { splitters: [1500] } });
      const model = new Set();
      const check = async (from, to) => {
        const want = [...model].filter((key) => key >= from && key < to).sort((a, b) => a - b);
        expect((await map.range(from, to)).map(([key]) => key)).toEqual(want);
      };
      await check(0, 1);
      await gang.barrier();
      for (let step = 0; step < 6; step++) {
        // Keys in a scattered order split the sorted runs, and deleting a stretch empties some.
        const added = Array.from({ length: 400 }, (_, k) => ((step * 400 + k) * 7) % 2003);
        const deleted = step < 4 ? [] : Array.from({ length: 700 }, (_, k) => (step - 4) * 600 + k);
        if (step % 2 === 1) for (const key of added) map.update(key, 0);
        else if (gang.rank === 0) await Promise.all(added.map((key) => map.set(key, 0)));
        await map.flush();
        if (gang.rank === 0) await Promise.all(deleted.map((key) => map.delete(key)));
        for (const key of added) model.add(key);
        for (const key of deleted) model.delete(key);
        await gang.barrier();
        await Promise.all([check(-1, 3000), check(300 * step, 300 * step + 40)]);
        await gang.barrier();
      }
      await Promise.all([map.set(5000n, 0), map.set(5000, 0)]);
      await gang.barrier();
      return (await map.range(5000)).map(([key]) => key);
    },
    [5000, 5000n],
    { counts: [1, 2] },
  ));

test("calls in flight see the updates before them, and outlive dispose", () =>
  sweep(
    async (gang) => {
      const map = DMap.empty(gang);
      map.update(gang.rank % 2, 1);
      const calls = [map.flush(), map.size()];
      map.dispose();
      return (await Promise.all(calls))[1];
    },
    2,
    { counts: [2, 5] },
  ));
