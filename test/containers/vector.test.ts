import { expect, test } from "bun:test";
import fc from "fast-check";
import { DArray, DVector } from "paragang/containers";
import { byFunction } from "paragang/partition";
import { simulate } from "paragang/testing";
import { sized } from "../support/sizes";
import { sweep } from "../support/sweep";

const indices = (length) => Array.from({ length }, (_, index) => index);
const all = async (vector) => [...(await vector.allGather())];
const counting = (gang, length, options?) => DVector.copyOf(DArray.from(gang, indices(length), options));

/** Makes one change to a vector, and the same to a plain array. */
async function change(vector, oracle, [kind, n], value) {
  const gap = n % (oracle.length + 1);
  if (kind === "insert") return [await vector.insert(gap, value), oracle.splice(gap, 0, value)];
  if (kind === "push") return [await vector.push(value), oracle.push(value)];
  if (kind === "resize") {
    await vector.resize(n, value);
    return oracle.splice(0, Infinity, ...indices(n).map((index) => oracle[index] ?? value));
  }
  if (kind === "rebalance") return vector.rebalance();
  if (oracle.length === 0) return vector.clear();
  if (kind === "pop") return expect(await vector.pop()).toBe(oracle.pop());
  if (kind === "erase")
    return expect(await vector.erase(n % oracle.length)).toBe(oracle.splice(n % oracle.length, 1)[0]);
  if (vector.gang.rank === n % vector.gang.size) vector.addAt(gap, value);
  vector.removeAt(0);
  oracle.splice(gap, 0, value);
  oracle.splice(gap === 0 ? 1 : 0, 1);
  return vector.flush();
}

test("any sequence of changes, direct or through a view, equals a plain array's", async () => {
  const kind = fc.constantFrom("insert", "push", "resize", "rebalance", "pop", "erase", "queue");
  const changes = fc.array(fc.tuple(kind, fc.nat(20)), { maxLength: 8 });
  const setting = fc.record({
    type: fc.constantFrom(undefined, Int16Array, Array),
    distribution: fc.constantFrom("balanced", "cyclic", "replicated", "scattered"),
    through: fc.constantFrom("itself", "slice", "reverse"),
    locations: fc.constantFrom(1, 2, 3, 5),
  });
  const check =
    (steps, { type, distribution, through }) =>
    async (gang) => {
      const scattered = byFunction(9, gang.size, (index) => (index * index) % gang.size);
      const vector = counting(gang, 9, { type, distribution: distribution === "scattered" ? scattered : distribution });
      const target = { itself: vector, slice: vector.slice(2, 7), reverse: vector.slice(2, 7).reverse() }[through];
      const oracle = await all(target);
      for (const [k, step] of steps.entries()) {
        await change(target, oracle, step, type === undefined && k % 3 === 2 ? `text ${k}` : 100 + k);
        expect(await all(target)).toEqual(oracle);
      }
      if (oracle.length > 0) expect([await target.front(), await target.back()]).toEqual([oracle[0], oracle.at(-1)]);
      const inner = through === "reverse" ? oracle.toReversed() : oracle;
      expect(await all(vector)).toEqual(through === "itself" ? oracle : [0, 1, ...inner, 7, 8]);
    };
  await fc.assert(
    fc.asyncProperty(changes, setting, async (steps, options) => {
      await simulate(check(steps, options), { locations: options.locations });
    }),
    { seed: 6, numRuns: sized(50, 100) },
  );
});

test("added values are copies, appear at the flush, and stay on their location", async () => {
  await sweep(
    async (gang) => {
      const vector = DVector.empty(gang);
      const value = { rank: gang.rank };
      for (let k = 0; k < gang.rank; k++) vector.add(value);
      value.rank = -1;
      expect(vector.length).toBe(0);
      await vector.flush();
      expect([...vector.local]).toEqual(Array(gang.rank).fill({ rank: gang.rank }));
      return all(vector.map(({ rank }) => rank));
    },
    (_, size) => indices(size).flatMap((rank) => Array(rank).fill(rank)),
  );
});

test("values queued for one place come in rank order, and a rule of distribution is kept", async () => {
  await sweep(
    async (gang) => {
      const vector = counting(gang, 2, { distribution: "cyclic" });
      vector.add(20 + gang.rank);
      vector.addAt(1, 10 + gang.rank);
      await vector.flush();
      expect(vector.ownerOf(gang.size)).toBe(0);
      return all(vector);
    },
    (_, size) => [0, ...indices(size).map((rank) => 10 + rank), 1, ...indices(size).map((rank) => 20 + rank)],
  );
});

test("a strided view removes only its own elements", async () => {
  await sweep(
    async (gang) => {
      const vector = counting(gang, 9);
      const even = vector.stride(2);
      expect(await even.pop()).toBe(8);
      expect(await all(even)).toEqual([0, 2, 4, 6]);
      const downwards = even.reverse();
      await downwards.resize(2);
      expect(await all(downwards)).toEqual([6, 4]);
      await downwards.clear();
      return [downwards.length, await all(vector)];
    },
    [0, [1, 3, 5, 7]],
  );
});

test("a flush of the vector or of any view makes the changes queued on all", async () => {
  await sweep(
    async (gang) => {
      const vector = counting(gang, 6);
      const middle = vector.slice(2, 4);
      if (gang.rank === gang.size - 1) {
        for (const value of [10, 11]) vector.reverse().add(value);
        vector.removeAt(1);
        middle.addAt(1, 20);
        vector.add(30);
      }
      await middle.flush();
      return [await all(middle), await all(vector)];
    },
    [
      [2, 20, 3],
      [11, 10, 0, 2, 20, 3, 4, 5, 30],
    ],
  );
});

test("pushes move the elements only now and then", async () => {
  const countMoves = async (gang) => {
    const vector = counting(gang, 4000);
    const buffers = new Set();
    for (let k = 0; k < 200; k++) {
      await vector.push(k);
      buffers.add(vector.local.buffer);
    }
    return buffers.size;
  };
  expect(await simulate(countMoves, { locations: 1 })).toEqual([1]);
});

test("misuse is refused on every location, and changes nothing", async () => {
  await sweep(
    async (gang) => {
      const fails = async (promise, message) => expect(await promise.catch((error) => error.message)).toMatch(message);
      const vector = counting(gang, 3, { type: Float64Array });
      await fails(
        vector.push(gang.rank),
        /rank \d calls push \(\d at index 3\).* rank \d calls push \(\d at index 3\)/,
      );
      await fails(vector.insert(4, 1), /index must be an integer from 0 to 3; got 4/);
      await fails(vector.erase(3), /index 3 is outside an array of length 3/);
      await fails(DVector.empty(gang).pop(), /pop: the vector is empty/);
      expect(() => vector.add("x")).toThrow('a Float64Array cannot hold "x"');

      const view = vector.view(2);
      if (gang.rank === 1) vector.removeAt(0);
      await vector.push(3);
      await fails(vector.flush(), /rank 1 gave indices .* has changed since/);
      expect(() => view.local).toThrow(/make the view again/);
      return all(vector);
    },
    [0, 1, 2, 3],
    { counts: [2, 3] },
  );
});
