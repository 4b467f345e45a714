import { expect, test } from "bun:test";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { sweep } from "../support/sweep";

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const word = (rank) => `<${rank}>`;
const words = (count) => upTo(count).map(word).join("");
/** Associative, and does not commute. */
const concat = (earlier, later) => earlier + later;

async function checkCollectives(gang) {
  const { rank, size } = gang;
  await gang.barrier();
  for (const root of upTo(size)) {
    const atRoot = (value) => (rank === root ? value : undefined);
    expect(await gang.broadcast(atRoot({ root }), { root })).toEqual({ root });
    expect(await gang.reduce(word(rank), concat, { root })).toBe(atRoot(words(size)));
    expect(await gang.gather([rank], { root })).toEqual(atRoot(upTo(size).map((other) => [other])));
    expect(await gang.scatter(atRoot(upTo(size).map(word)), { root })).toBe(word(rank));
  }
  expect(await gang.allReduce(word(rank), concat)).toBe(words(size));
  expect(await gang.allGather(word(rank))).toEqual(upTo(size).map(word));
  expect(await gang.allToAll(upTo(size).map((to) => [rank, to]))).toEqual(upTo(size).map((from) => [from, rank]));
  expect(await gang.scan(word(rank), concat)).toBe(words(rank + 1));
  expect(await gang.exclusiveScan(word(rank), concat, "^")).toBe(`^${words(rank)}`);
}

test("every collective matches its definition, with every root", () =>
  sweep(checkCollectives, undefined, { counts: [1, 2, 3, 4, 5, 6, 7, 8, 13] }));

test("so do those of nested gangs, side by side", () =>
  sweep(async (gang) => {
    const half = await gang.split(gang.rank % 2, { key: -gang.rank });
    const quarter = await half.split(half.rank < 2 ? "low" : "high");
    await Promise.all([gang, half, quarter].map(checkCollectives));
  }));

test("typed arrays are reduced element by element", () =>
  sweep(
    async (gang) => [
      await gang.allReduce(Int32Array.of(gang.rank, -gang.rank), Math.max),
      await gang.scan(BigInt64Array.of(1n), (some, other) => some + other),
    ],
    (rank, size) => [Int32Array.of(size - 1, 0), BigInt64Array.of(BigInt(rank + 1))],
  ));

test("arguments are copied at the call, and never changed", () =>
  sweep(
    async (gang) => {
      const own = [gang.rank];
      const append = (earlier, later) => earlier.push(...later) && earlier;
      const calls = [gang.allReduce(own, append), gang.allGather(own), gang.broadcast(own), gang.gather(own)];
      own[0] = -1;
      const [reduced, all, first, gathered] = await Promise.all(calls);
      return [own, reduced, all.flat(), first, (gathered ?? all).flat()];
    },
    (_, size) => [[-1], upTo(size), upTo(size), [0], upTo(size)],
  ));

test("floating-point totals have the same bits everywhere", async () => {
  const totals = await simulate((gang) => gang.allReduce(1 / (gang.rank + 3), concat), { locations: 7 });
  expect(new Set(totals).size).toBe(1);
});

test("nobody leaves a barrier before all have entered", async () => {
  for (let seed = 0; seed < 20; seed++) {
    let entered = 0;
    const program = async (gang) => {
      for (let pause = 0; pause < gang.rank * 3; pause++) await gang.drain();
      entered++;
      await gang.barrier();
      return entered;
    };
    expect(await simulate(program, { locations: 5, seed })).toEqual([5, 5, 5, 5, 5]);
  }
});

test("256 locations run a barrier and a fence in O(P log P) messages", async () => {
  const counts = await simulate(
    async (gang) => {
      gang
        .register({ poke() {} })
        .tell((gang.rank + 1) % gang.size)
        .poke();
      await gang.barrier();
      const barrier = trafficOf(gang).messages;
      await gang.fence();
      return [barrier, trafficOf(gang).messages - barrier];
    },
    { locations: 256 },
  );
  expect(Math.max(...counts.map(([barrier]) => barrier))).toBeLessThanOrEqual(8);
  expect(Math.max(...counts.map(([, fence]) => fence))).toBeLessThanOrEqual(3 * 8);
});

test.each([
  [(gang) => gang.broadcast(1, { root: 2 }), "broadcast's root: rank 2 is not in this gang, whose ranks are 0 to 1"],
  [(gang) => gang.gather(1, { rot: 1 }), 'gather: unknown option "rot"'],
  [(gang) => gang.allReduce(1, "sum"), 'allReduce: the operator must be a function; got "sum"'],
  [(gang) => gang.allToAll([1]), "allToAll takes an array of 2 values, one for each rank; got 1"],
  [(gang) => gang.scatter(undefined), "scatter takes an array of 2 values"],
  [(gang) => gang.allReduce(new Int8Array(gang.rank), concat), "cannot combine a Int8Array of 0 with a Int8Array of 1"],
  [(gang) => gang.split({}), "split: the colour must be"],
  [(gang) => gang.subgroup([0, 0]), "repeats a rank"],
  [(gang) => gang.allGather({ at: () => {} }), "cannot send value.at"],
])("bad arguments are named (%#)", (program, message) =>
  expect(simulate(program, { locations: 2 })).rejects.toThrow(message),
);
