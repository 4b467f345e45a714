import { expect, test } from "bun:test";
import { DArray, DNested } from "paragang/containers";
import {
  allReduce,
  butterfly,
  compose,
  doWhile,
  drawSkeleton,
  elementary,
  farm,
  fork,
  map,
  reduce,
  repeat,
  runSkeleton,
  scan,
  wavefront,
  zip,
} from "paragang/skeletons";
import { simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { sweep } from "../support/sweep";
import { apply, check, iota, matrix } from "./cases";

const add = (a, b) => a + b;
const times = (a, b) => a * b;
const identity = map((x) => x);
const doubles = (...values) => Float64Array.from(values);

const smoothing = (consumers) =>
  elementary({
    name: "smooth",
    inputs: ({ index, size }) => [(index + size - 1) % size, (index + 1) % size],
    consumers,
    work: ([left, right]) => left + right,
  });

test("compose, fork and repeat", async () => {
  await check([
    [compose(zip(times), reduce(add)), [iota(5), iota(5)], 30],
    [
      fork(
        identity,
        allReduce(add),
        zip((x, total) => x / total),
      ),
      [[1, 3, 4]],
      [0.125, 0.375, 0.5],
    ],
    [repeat(scan(add), 2), [[1, 1, 1, 1]], [1, 3, 6, 10]],
    [
      repeat(zip(times), (size) => size),
      [
        [1, 1, 1],
        [2, 3, 4],
      ],
      [8, 27, 64],
    ],
    [repeat(scan(add), 0), [[4, 5]], [4, 5]],
  ]);
});

test("a long repeat does not overflow the stack", () =>
  check(
    [
      [
        repeat(
          map((x) => x + 1),
          12_000,
        ),
        [[0]],
        [12_000],
      ],
    ],
    { counts: [1] },
  ));

test("doWhile runs until its condition fails, and at least once", async () => {
  const changed = compose(
    zip((next, previous) => next !== previous),
    reduce((a, b) => a || b),
  );
  const heron = zip((guess, square) => Math.floor((guess + square / guess) / 2));
  await check([
    [
      doWhile(heron, changed),
      [
        [100, 100, 100],
        [4, 81, 625],
      ],
      [2, 9, 25],
    ],
    [
      doWhile(
        map((x) => x + 1),
        compose(
          reduce(add),
          map(() => false),
        ),
      ),
      [[1, 2]],
      [2, 3],
    ],
  ]);
});

test("a flow that several graphs need is computed once", async () => {
  let calls = 0;
  const counted = map((x) => x + 0 * calls++);
  const skeleton = compose(
    counted,
    fork(
      identity,
      farm((x) => 2 * x),
      zip(add),
    ),
  );
  await sweep((gang) => apply(gang, skeleton, [iota(4)]), [0, 3, 6, 9], { counts: [3] });
  expect(calls).toBe(4);
});

test("skeletons nest", async () => {
  const rows = [[1, 2], [3, 4, 5, 6], [7]];
  await check([
    [zip(zip(add)), [rows, rows], [doubles(2, 4), doubles(6, 8, 10, 12), doubles(14)]],
    [map(butterfly(add)), [rows], [doubles(3, 3), doubles(18, 18, 18, 18), doubles(7)]],
    [compose(map(reduce(add)), scan(add)), [rows], [3, 21, 28]],
    [map(map(reduce(times))), [[rows, [[8, 9]]]], [doubles(2, 360, 7), doubles(72)]],
  ]);
});

test("skeletons run on the containers of sub-gangs, and two may run at once", () =>
  sweep(
    async (gang) => {
      const nested = await DNested.generate(gang, 2, (team, index) => DArray.filled(team, 3, index + 1));
      const sums = await nested.map((inner) => runSkeleton([inner], scan(add)));
      const both = (inner) => Promise.all([add, times].map((op) => runSkeleton([inner], reduce(op))));
      return sums.collect(both);
    },
    [
      [6, 6],
      [12, 48],
    ],
  ));

test("users define elementary skeletons: over several inputs, in two dimensions, recursive or async", async () => {
  const transpose = elementary({
    name: "transpose",
    span: ({ shape: [rows, cols], locations }) => ({ shape: [cols, rows], owner: (index) => index % locations }),
    inputs: ({ row, col }) => [{ at: [col, row] }],
    work: ([value]) => value,
  });
  const shifted = elementary({
    name: "shifted",
    inputs: ({ index, inputShapes }) => [index, { input: 1, at: (index + 1) % inputShapes[1][0] }],
    work: async ([a, b]) => a + b,
  });
  const suffixSums = elementary({
    name: "suffix",
    recursive: true,
    inputs: ({ index, size }) => (index + 1 < size ? [index, { input: "self", at: index + 1 }] : [index]),
    consumers: ({ index }, input) => (input === "self" && index === 0 ? 0 : 1),
    work: (values) => values.reduce(add),
  });
  await check([
    [
      repeat(
        smoothing(() => 2),
        2,
      ),
      [[1, 0, 0, 0, 0]],
      [2, 0, 1, 1, 0],
    ],
    [
      compose(transpose, scan(add)),
      [
        matrix([
          [1, 2, 3],
          [4, 5, 6],
        ]),
      ],
      [
        [1, 5],
        [7, 12],
        [15, 21],
      ],
    ],
    [
      shifted,
      [
        ["a", "b", "c"],
        [1, 2],
      ],
      ["a2", "b1", "c2"],
    ],
    [compose(identity, suffixSums, identity), [iota(5)], [10, 10, 9, 7, 4]],
  ]);
});

test("a faulty dependency is reported on every location", async () => {
  const reading = (inputs, more) => elementary({ name: "mine", inputs, work: () => 0, ...more });
  const faults = [
    [reading(({ index }) => [index + 1]), /mine: point 5 reads 6, but that is outside the shape \[6\]/],
    [reading(() => [{ input: 1, at: 0 }]), /was given 1 inputs/],
    [reading(() => [{ input: "self", at: 0 }]), /not marked recursive/],
    [reading(({ index }) => [{ input: "self", at: index ^ 1 }], { recursive: true }), /cycle: mine\[\d\] -> mine/],
    [reading(() => [], { span: ({ shape }) => ({ shape, owner: () => 7 }) }), /owner that its span gives/],
    [smoothing(() => 3), /input 0\[\d\] has a successor count of 3.*smooth\[\d\]/, { coarsen: false }],
    [doWhile(identity, identity), /condition must give one value/],
  ];
  async function program(gang) {
    for (const [skeleton, message, options] of faults) {
      expect(await apply(gang, skeleton, [iota(6)], options).catch((error) => error.message)).toMatch(message);
    }
  }
  await sweep(program, undefined, { counts: [1, 3] });
});

test("a coarsened stencil and a wavefront send borders, not shares", async () => {
  const side = 200;
  const [bytes] = await simulate(
    async (gang) => {
      const line = DArray.generate(gang, side * side, (index) => index);
      const square = matrix(iota(side, () => iota(side)))(gang);
      const before = trafficOf(gang).bytes;
      await runSkeleton([line], smoothing());
      await runSkeleton([square], wavefront(add, { boundary: () => 0 }));
      return trafficOf(gang).bytes - before;
    },
    { locations: 2 },
  );
  expect(bytes).toBeGreaterThan(8 * side);
  expect(bytes).toBeLessThan((8 * side * side) / 2 / 10);
});

const tasksIn = (dot, name) => dot.split("\n").filter((line) => line.includes(`[label="${name}`)).length;

test("drawing calls no operator, and shows a task per location or per point", async () => {
  const never = () => {
    throw new Error("drawing must not run tasks");
  };
  const [[coarse, fine, staged, user]] = await simulate(
    async (gang) => {
      const inputs = [DArray.from(gang, iota(12))];
      const skeleton = compose(map(never), reduce(never));
      return [
        await drawSkeleton(inputs, skeleton),
        await drawSkeleton(inputs, skeleton, { coarsen: false }),
        await drawSkeleton(inputs, compose(doWhile(map(never), reduce(never)), farm(never))),
        await drawSkeleton(inputs, smoothing()),
      ];
    },
    { locations: 3 },
  );
  expect([tasksIn(coarse, "map"), tasksIn(coarse, "reduce")]).toEqual([3, 2]);
  expect([tasksIn(fine, "map"), tasksIn(fine, "reduce")]).toEqual([12, 11]);
  expect([tasksIn(staged, "map"), tasksIn(staged, "farm"), tasksIn(user, "smooth")]).toEqual([3, 3, 3]);
  for (const dot of [coarse, fine, staged, user]) expect(dot).not.toContain("missing");
});
