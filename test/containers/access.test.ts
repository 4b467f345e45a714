import { expect, test } from "bun:test";
import { DArray, DMatrix, LateAccessError } from "paragang/containers";
import { simulate } from "paragang/testing";
import { sweep } from "../support/sweep";
import { arrayDistributions, count, elementsOf, matrixDistributions, rowsOf, table } from "./distributions";

const SEEDS = [1, 2, 3, 4, 5, 6];

test("one location alone may get and set any element", () =>
  sweep(async (gang) => {
    for (const distribution of arrayDistributions(9, gang.size)) {
      const a = DArray.generate(gang, 9, (i) => ({ i }), { distribution });
      if (gang.rank === gang.size - 1) for (const i of count(9)) await a.set(i, { i: (await a.get(i)).i * 2 });
      expect(await elementsOf(a)).toEqual(count(9).map((i) => ({ i: 2 * i })));
      expect(count(9).filter((i) => a.isLocal(i))).toEqual([...a.localIndices]);
      expect(count(9).filter((i) => a.ownerOf(i) === gang.rank)).toEqual([...a.localIndices]);
    }
  }));

test("apply is atomic at the owner, and on every replica", () =>
  sweep(async (gang) => {
    const add = gang.define((x, amount) => x + amount);
    for (const distribution of matrixDistributions(3, 4, gang.size)) {
      const m = DMatrix.filled(gang, 3, 4, 0, { distribution });
      await Promise.all(table(3, 4, (i, j) => m.apply(i, j, add, i * 4 + j)).flat());
      expect(await rowsOf(m)).toEqual(table(3, 4, (i, j) => gang.size * (i * 4 + j)));
    }
    const lists = DArray.filled(gang, 2, []);
    const append = gang.define((list, item) => void list.push(item));
    expect(await lists.apply(1, append, gang.rank)).toContain(gang.rank);
    expect((await lists.allGather())[1].sort()).toEqual(count(gang.size));
  }));

test("local get and set use the block's own coordinates", () =>
  sweep(
    async (gang) => {
      const m = DMatrix.generate(gang, 5, 4, (i, j) => i * 10 + j, { distribution: "rectangle" });
      for (const i of count(m.localRows.size))
        for (const j of count(m.localCols.size)) m.setLocal(i, j, -m.getLocal(i, j) - 1);
      return rowsOf(m);
    },
    table(5, 4, (i, j) => -(i * 10 + j) - 1),
  ));

test.each(SEEDS)("get sees the skeletons that its caller has run, however far the owner lags (seed %i)", (seed) =>
  sweep(
    async (gang) => {
      const a = DArray.generate(gang, 10, (i) => i);
      if (gang.rank > 0) await gang.recv(0);
      a.mapInPlace((x) => x + 100);
      const last = gang.rank === 0 ? a.get(9) : undefined;
      if (gang.rank === 0) await gang.multicast(count(gang.size).slice(1), "go");
      return gang.broadcast(await last);
    },
    109,
    { seed, counts: [2, 3] },
  ),
);

test.each(SEEDS)("the same get or set on every location needs no barrier (seed %i)", (seed) =>
  sweep(
    async (gang) => {
      const results = [];
      for (const distribution of ["balanced", "replicated"]) {
        const a = DArray.generate(gang, 6, (i) => 2 * i + 2, { distribution });
        const pivot = await a.get(0);
        a.mapInPlace((x) => x / pivot);
        await a.set(5, 0);
        a.mapInPlace((x) => x + 1);
        results.push(await elementsOf(a));
      }
      return results;
    },
    [
      [2, 3, 4, 5, 6, 1],
      [2, 3, 4, 5, 6, 1],
    ],
    { seed, counts: [2, 5] },
  ),
);

test("an access that the owner has overtaken fails, and changes nothing", async () => {
  const [errors, untouched] = await simulate(
    async (gang) => {
      const a = DArray.generate(gang, 2, (i) => i);
      if (gang.rank === 1) a.mapInPlace((x) => x + 10);
      await gang.barrier();
      const failures = gang.rank === 0 ? await Promise.allSettled([a.get(1), a.set(1, 5)]) : [];
      await gang.barrier();
      return gang.rank === 0 ? failures.map(({ reason }) => reason) : a.local[0];
    },
    { locations: 2 },
  );
  expect(errors.map((error) => error instanceof LateAccessError)).toEqual([true, true]);
  expect(errors[0].message).toContain("gang.barrier()");
  expect(untouched).toBe(11);
});

test("an element can be read after its owner has disposed the container", () =>
  sweep(async (gang) => {
    let value: number | undefined;
    {
      using a = DArray.generate(gang, 8, (i) => i * i);
      if (gang.rank === 0) value = await a.get(7);
    }
    return gang.broadcast(value);
  }, 49));
