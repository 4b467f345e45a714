import { expect, test } from "bun:test";
import { DArray, DMap, DMatrix, DNested } from "paragang/containers";
import { simulate } from "paragang/testing";
import { sweep } from "../support/sweep";

const add = (a, b) => a + b;
const ragged = (team, index) => DArray.generate(team, 2 * index, (j) => 10 * index + j);

test("inner containers fold, map and answer any location", async () => {
  await sweep(
    async (gang) => {
      using rows = await DNested.generate(gang, 4, ragged);
      using doubled = await rows.map((row) => row.map((x) => 2 * x));
      if (gang.rank === 0) await doubled.set(3, 5, 0);
      await doubled.forEach((row) => {
        row.mapInPlace((x) => x + 1);
      });
      const lengthOf = gang.define((row) => row.length);
      return [await doubled.collect((row) => row.fold(add, 0)), await rows.get(2, 3), await rows.visit(3, lengthOf)];
    },
    [[0, 44, 176, 326], 23, 6],
  );
});

test("by default, each has its own share of the ranks", async () => {
  const shape = async (gang) => {
    const nested = await DNested.generate(gang, 2, ragged);
    return [...nested.local].map(([index, inner]) => [index, inner.gang.rank, inner.gang.size]);
  };
  expect(await simulate(shape, { locations: 5 })).toEqual([
    [[0, 0, 3]],
    [[0, 1, 3]],
    [[0, 2, 3]],
    [[1, 0, 2]],
    [[1, 1, 2]],
  ]);
});

test("gangs may overlap in a ring, and nest again", async () => {
  await sweep(
    async (gang) => {
      const ranks = (index) => [index % gang.size, (index + 1) % gang.size];
      const matrix = (team, j) => DMatrix.filled(team, 2, 3, j + 1);
      const outer = await DNested.generate(gang, 3, (team, i) => DNested.generate(team, i + 1, matrix), { ranks });
      return [await outer.collect((middle) => middle.collect((inner) => inner.fold(add))), await outer.get(2, 1, 0, 0)];
    },
    [[[6], [6, 12], [6, 12, 18]], 2],
    { counts: [2, 3, 5] },
  );
});

test("disposal frees the inner containers, and spares those of a mapped copy", async () => {
  await sweep(
    async (gang) => {
      const maps = await DNested.generate(gang, 2, (team) => DMap.empty(team));
      const arrays = await maps.map((map, index) => ragged(map.gang, index + 1));
      const inners = [...maps.local.values()];
      maps.dispose();
      await gang.fence();
      await gang.barrier();
      for (const inner of inners) expect(() => inner.local).toThrow(/after dispose/);
      return arrays.collect((array) => array.fold(add));
    },
    [21, 86],
  );
});

test("a container on the wrong gang and bad ranks are refused", async () => {
  const run = (make, options?) =>
    simulate((gang) => DNested.generate(gang, 2, () => make(gang), options), { locations: 2 });
  await expect(run((gang) => DArray.filled(gang, 1, 0))).rejects.toThrow(/must be a container on its inner gang/);
  await expect(run(ragged, { ranks: () => [2] })).rejects.toThrow(
    "a rank in ranks(0) must be an integer from 0 to 1; got 2",
  );
});
