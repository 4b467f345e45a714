import { expect, test } from "bun:test";
import { DArray, DMap, DMatrix, DNested, DVector } from "paragang/containers";
import { Dataset } from "paragang/dataflow";
import { Graph } from "paragang/graph";
import { explore, simulate } from "paragang/testing";
import { sweep } from "../support/sweep";
import { count, elementsOf } from "./distributions";

const add = (a, b) => a + b;
const ramp = (gang) => DArray.generate(gang, 6, (i) => i);
const failureOf = (call) =>
  Promise.try(call).then(
    () => "no error",
    (error) => `${error.name}: ${error.message}`,
  );
const FEW = { counts: [2, 3] };

/** Rank 0 makes its calls on the last element only once the owner, rank 1, has made its own and run `mapInPlace`. */
async function overtaken(owner, late, type?) {
  const program = async (gang) => {
    const a = DArray.filled(gang, 2, 0, { type });
    if (gang.rank === 1) await owner(a);
    if (gang.rank === 0) await gang.recv(1);
    const result = gang.rank === 0 ? await late(a) : undefined;
    a.mapInPlace((x) => x * 10);
    if (gang.rank === 1) await gang.send(0, "gone on");
    return [result, await a.get(1)];
  };
  return simulate(program, { locations: 2 }).then(
    ([outcome]) => outcome,
    (error) => error.name,
  );
}

const setting =
  (...values) =>
  async (a) => {
    for (const value of values) await a.set(1, value);
  };

test("a late set passes only if the skeleton met its value", async () => {
  expect(await overtaken(setting(1), setting(1))).toEqual([undefined, 10]);
  expect(await overtaken(setting(1), setting(42))).toBe("LateAccessError");
  expect(await overtaken(setting(1, 2), setting(1, 2))).toEqual([undefined, 20]);
  expect(await overtaken(setting(1, 2), setting(1))).toBe("LateAccessError");
  expect(await overtaken(setting(0.1), setting(0.1), Float32Array)).toEqual([undefined, 1]);
  const setGetSet = async (a) => {
    await a.set(1, 1);
    const between = await a.get(1);
    await a.set(1, 2);
    return between;
  };
  expect(await overtaken(setGetSet, setGetSet)).toEqual([1, 20]);
});

test("a late get sees its caller's own apply", async () => {
  const program = async (gang) => {
    const a = DArray.filled(gang, 2, 0);
    const increase = gang.define(add);
    await a.get(1);
    await gang.barrier();
    if (gang.rank === 0) await a.apply(1, increase, 5);
    await gang.barrier();
    if (gang.rank === 0) await gang.recv(1);
    const value = gang.rank === 0 ? await a.get(1) : undefined;
    a.fill(9);
    if (gang.rank === 1) await gang.send(0, "gone on");
    return value;
  };
  expect((await simulate(program, { locations: 2 }))[0]).toBe(5);
});

test("fromContainer is checked as a skeleton is, and keeps the objects as they were", () =>
  sweep(
    async (gang) => {
      const a = ramp(gang);
      const doubling = a.mapStencilInPlace((at) => 2 * at(0));
      expect(() => Dataset.fromContainer(a)).toThrow("mapStencilInPlace is still changing");
      await doubling;
      if (gang.rank === 0) a.fill(1);
      expect(await failureOf(() => Dataset.fromContainer(a).sum())).toContain("only one of them made");

      const lists = DArray.generate(gang, 3, (i) => [i]);
      const before = Dataset.fromContainer(lists);
      lists.mapInPlace((list) => Object.assign(list, [7]));
      return before.allGather();
    },
    [[0], [1], [2]],
    FEW,
  ));

test("a one-sided call on a vector that is changing its length is refused", () =>
  sweep(
    async (gang) => {
      const v = DVector.copyOf(ramp(gang));
      const [, failure] = await Promise.all([v.insert(0, 9), failureOf(() => v.get(0))]);
      return [failure, await v.get(0)];
    },
    ["ArgumentError: get: insert is still changing this container; await that call first", 9],
    FEW,
  ));

test.each([
  ["DArray.from", (gang, data) => DArray.from(gang, data)],
  ["a typed array", (gang, data) => DArray.from(gang, Int32Array.from(data))],
  ["records", (gang, data) => DArray.from(gang, [{ id: 1, data }])],
  ["a map of a view of it", (gang, data) => DArray.from(gang, data).reverse().map(Math.abs)],
  ["DMatrix.from", (gang, data) => DMatrix.from(gang, [data, data])],
  ["assign", (gang, data) => ramp(gang).assign(data)],
  ["DVector.copyOf", (gang, data) => DVector.copyOf(DArray.from(gang, data))],
])("data that differs between locations is noticed: %s", (_, make) =>
  sweep(
    async (gang) => {
      const shuffled = gang.rank === 1 ? [0, 1, 2, 4, 3, 5] : count(6);
      expect(await failureOf(() => make(gang, shuffled).allGather())).toContain("ranks 0 and 1 gave different data");
      return failureOf(() => make(gang, count(6)).allGather());
    },
    "no error",
    FEW,
  ),
);

test("data that differed may be overwritten, and a long pushed value is compared in full", () =>
  sweep(
    async (gang) => {
      const v = DVector.empty(gang);
      expect(await failureOf(() => v.push(`${"x".repeat(500)}${gang.rank}`))).toContain("CollectiveMismatchError");
      return elementsOf(DArray.from(gang, [gang.rank, 1]).fill(3));
    },
    [3, 3],
    FEW,
  ));

const promised = (a, b = 0) => Promise.resolve(a + b);
const square = (gang) => DMatrix.filled(gang, gang.size, 2, 1);
const sums = { above: add, beside: add };

test.each([
  ["fold", (gang) => DArray.filled(gang, gang.size, 1).fold(promised)],
  ["scan", (gang) => DArray.filled(gang, gang.size, 1).scan(promised)],
  ["apply", (gang) => ramp(gang).apply(0, gang.define(promised))],
  ["cata", (gang) => square(gang).cata(promised, sums)],
  ["reduce, beside", (gang) => square(gang).reduce({ above: add, beside: promised }, { evaluation: "divide" })],
  ["reduce, above", (gang) => square(gang).reduce({ above: promised, beside: add })],
  ["allReduceCols", (gang) => square(gang).allReduceCols(promised)],
  ["accumulate", (gang) => square(gang).accumulate({ lift: Math.abs, scan: sums, combine: promised, reduce: sums })],
  ["DMap.apply", (gang) => DMap.empty(gang).apply("key", gang.define(promised))],
  [
    "DMap's combine",
    (gang) => {
      const map = DMap.empty(gang, { combine: promised });
      map.update("key", 1);
      return map.flush();
    },
  ],
])("a promise from the callback of %s is refused", async (_, use) => {
  for (const failure of await simulate((gang) => failureOf(() => use(gang)), { locations: 3 })) {
    expect(failure).toMatch(/^ArgumentError: .* returned a promise/);
  }
});

test("keys and mappings that cannot work are refused at once", () =>
  sweep(
    async (gang) => {
      const cyclic = [1];
      cyclic.push(cyclic);
      const map = DMap.empty(gang);
      for (const use of [() => map.set(cyclic, 1), () => map.update(cyclic, 1), () => map.range(cyclic)]) {
        expect(await failureOf(use)).toContain("ArgumentError: a key may not contain itself");
      }
      expect(await failureOf(() => ramp(gang).view(2 ** 40, () => 0))).toContain("LimitError: view: 1099511627776");
      let next = 0;
      expect(() => ramp(gang).view(4, () => next++ % 6)).toThrow("it must be pure");
    },
    undefined,
    { counts: [1, 2] },
  ));

test("after a failed call its sources are whole, and later containers work", () =>
  sweep(
    async (gang) => {
      const failing = (value) => {
        if (gang.rank === 1) throw new RangeError("only here");
        return value;
      };
      const a = ramp(gang);
      const v = DVector.copyOf(a);
      const nested = await DNested.generate(gang, 1, ramp);
      const calls = [
        () => a.scan((x, y) => failing(x + y)),
        () => a.zip(a.reverse(), failing),
        () => a.permutePartition(failing),
        () => nested.map((inner) => failing(inner).scan(add)),
        () => nested.collect((inner) => failing(inner).allGather()),
      ];
      for (const call of calls) expect(await failureOf(call)).toBe("RangeError: only here");
      expect(await failureOf(() => DArray.fromLocal(gang, gang.rank === 1 ? 5 : []))).toContain("must be an array");
      expect(await failureOf(() => v.erase(gang.rank === 1 ? 99 : 0))).toContain("index 99 is outside");
      expect(await failureOf(() => (gang.rank === 1 ? a : v).fold(add))).toContain("different containers");
      const totals = await nested.collect(async (inner) => (await inner.scan(add)).fold(add));
      return [await a.get(5), await v.get(5), await a.map(Math.abs).fold(add), v.length, ...totals];
    },
    [5, 5, 15, 6, 35],
    FEW,
  ));

test("a handler's calls go before the skeleton at which its location waits for the caller", () =>
  sweep(
    async (gang) => {
      const v = DVector.copyOf(ramp(gang));
      const property = (await Graph.grid(gang, 2, 3)).vertexProperty(() => 0);
      const server = gang.register({
        swap: async (container, at) => {
          const target = { v, property }[container];
          await target.set(at, 10 + (await target.get(5 - at)));
        },
      });
      const swap = async (container) => {
        if (gang.rank === 0) for (const at of [0, 5]) await server.at(1).swap(container, at);
      };
      await swap("v");
      await v.mapStencilInPlace((at) => 2 * at(0));
      await swap("v");
      await v.insert(0, 1);
      await swap("property");
      return [...(await property.allGather()).values(), ...(await v.allGather())];
    },
    [10, 0, 0, 0, 0, 20, 1, 60, 2, 4, 6, 8, 70],
    FEW,
  ));

// The handler and the program resume together, and a few microtasks decide which of them is first.
test.each([0, 1, 2])("so do those of a handler that the skeleton before has held up (%i ticks)", (ticks) =>
  explore(
    async (gang) => {
      const a = ramp(gang);
      const server = gang.register({ swap: async () => a.set(0, 1 + (await a.get(5))) });
      for (let round = 0; round < 4; round++) {
        if (gang.rank === 0) await server.at(1).swap();
        for (let tick = 0; tick < ticks; tick++) await undefined;
        await a.mapStencilInPlace((at) => 2 * at(0));
      }
      expect(await elementsOf(a)).toEqual([82, 16, 32, 48, 64, 80]);
    },
    { locations: 2, runs: 10, stalls: 0.2 },
  ),
);

test("a callback that leaves its inner gang in a plain collective ends the job, which names the cause", async () => {
  const program = async (gang) => {
    const nested = await DNested.generate(gang, 1, ramp);
    await nested.collect((inner) => (gang.rank === 2 ? inner.missing.field : inner.gang.barrier()));
  };
  for (const seed of count(4)) {
    await expect(simulate(program, { locations: 6, seed })).rejects.toThrow("where a callback threw TypeError");
  }
});
