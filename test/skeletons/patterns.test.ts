import { expect, test } from "bun:test";
import { DArray } from "paragang/containers";
import {
  allReduce,
  bitonicSort,
  broadcast,
  butterfly,
  compose,
  farm,
  fft,
  map,
  reduce,
  runSkeleton,
  scan,
  wavefront,
  zip,
} from "paragang/skeletons";
import { sweep } from "../support/sweep";
import { apply, check, iota, matrix } from "./cases";

const LENGTHS = [1, 2, 3, 7, 8, 21];
const add = (a, b) => a + b;
const letters = (length) => iota(length, (index) => String.fromCharCode(97 + index));
const cyclic = (values) => (gang) => DArray.from(gang, values, { distribution: "cyclic" });

test("map and zip pass indices, and take any distribution", async () => {
  const rows = iota(3, (row) => iota(4, (col) => 10 * row + col));
  await check([
    [map((x, i) => x * i), [iota(7)], iota(7, (i) => i * i)],
    [map(String), [[]], []],
    [map((x) => ({ x })), [[4, 5]], [{ x: 4 }, { x: 5 }]],
    [map((x, row, col) => x - 10 * row + col), [matrix(rows, { distribution: "column" })], iota(3, () => [0, 2, 4, 6])],
    [zip((a, b, i) => a + b + i), [letters(3), cyclic([7, 8, 9])], ["a70", "b81", "c92"]],
  ]);
});

test("reduce, scan and allReduce keep index order", async () => {
  const cases = LENGTHS.flatMap((length) => {
    const text = letters(length).join("");
    return [
      [reduce(add), [letters(length)], text],
      [scan(add), [cyclic(letters(length))], iota(length, (index) => text.slice(0, index + 1))],
      [allReduce(add), [letters(length)], iota(length, () => text)],
    ];
  });
  await check([
    ...cases,
    [reduce(add, { initial: ">" }), [letters(3)], ">abc"],
    [reduce(add, { initial: 5 }), [[]], 5],
    [scan(add), [[]], []],
    [allReduce(add), [[]], []],
    [scan(add), [matrix([[1], [2], [3]])], [[1], [3], [6]]],
  ]);
});

test("broadcast fills the problem's shape, or a given one, with separate copies", async () => {
  await check([
    ...LENGTHS.map((length) => [
      compose(reduce(Math.max), broadcast()),
      [iota(length)],
      Array(length).fill(length - 1),
    ]),
    [broadcast({ shape: [2, 3] }), [["x", "y"]], iota(2, () => ["x", "x", "x"])],
    [broadcast({ shape: [0] }), [[1]], []],
  ]);
  await sweep(async (gang) => {
    const copies = await runSkeleton([DArray.from(gang, [{ n: 1 }])], broadcast({ shape: [4 * gang.size] }));
    return new Set(copies.local).size;
  }, 4);
});

test("a butterfly pairs points whose indices differ in one bit, the highest first", async () => {
  const hadamard = butterfly((own, other, { index, partner }) => (index < partner ? own + other : other - own));
  await check([
    [hadamard, [[1, 0, 1, 0, 0, 1, 1, 0]], [4, 2, 0, -2, 0, 2, 0, 2]],
    [butterfly(add), [letters(4)], ["acbd", "bdac", "cadb", "dbca"]],
    [butterfly(add), [[5]], [5]],
  ]);
});

test("bitonic sort takes any length, with ties and any order", async () => {
  const cases = [0, 1, 2, 3, 5, 6, 9, 13, 16, 17, 37].map((length) => {
    const values = iota(length, (index) => (index * 7919 + length) % 11);
    return [bitonicSort(), [values], values.toSorted((a, b) => a - b)];
  });
  const records = iota(19, (id) => ({ key: (id * 5) % 3, id }));
  const byKey = bitonicSort((a, b) => b.key - a.key);
  const distinctIds = compose(
    byKey,
    map(({ id }) => 2 ** id),
    reduce(add),
  );
  await check([
    ...cases,
    [bitonicSort(), [[2, Number.NaN, -Infinity, 10, Infinity]], [-Infinity, 2, 10, Infinity, Number.NaN]],
    [bitonicSort(), [["pear", "fig", "apple"]], ["apple", "fig", "pear"]],
    [
      compose(
        byKey,
        map(({ key }) => key),
      ),
      [records],
      records
        .map(({ key }) => key)
        .sort()
        .reverse(),
    ],
    [distinctIds, [records], 2 ** 19 - 1],
  ]);
});

/** The transform by its definition. */
function dft(values, extents) {
  const size = values.length / 2;
  const coordinates = (index) =>
    extents.map((extent, axis) => Math.floor(index / extents.slice(axis + 1).reduce((a, b) => a * b, 1)) % extent);
  return iota(size).flatMap((k) => {
    const sum = [0, 0];
    for (let n = 0; n < size; n++) {
      const turns = coordinates(n).map((at, axis) => (at * coordinates(k)[axis]) / extents[axis]);
      const angle = -2 * Math.PI * turns.reduce(add);
      sum[0] += values[2 * n] * Math.cos(angle) - values[2 * n + 1] * Math.sin(angle);
      sum[1] += values[2 * n] * Math.sin(angle) + values[2 * n + 1] * Math.cos(angle);
    }
    return sum;
  });
}

const near = (values) => values.map((value) => expect.closeTo(value, 9));
const signal = (size) => iota(2 * size, (index) => Math.sin(index * index) + index / 10);

test("the FFT equals the definition in one to three dimensions, and its inverse undoes it", async () => {
  const rows = (values) => [values.slice(0, 8), values.slice(8)];
  await check([
    ...[1, 2, 4, 16, 64].map((size) => [fft(), [signal(size)], near(dft(signal(size), [size]))]),
    [fft({ shape: [8, 2, 4] }), [signal(64)], near(dft(signal(64), [8, 2, 4]))],
    [fft(), [matrix(rows(signal(8)))], rows(near(dft(signal(8), [2, 4])))],
    [compose(fft(), fft({ inverse: true })), [signal(16)], near(signal(16))],
  ]);
});

test("a wavefront equals a plain double loop, for any tile width", async () => {
  const boundary = (row, col) => 3 * row - col;
  const cell = (x, up, left, diagonal, row, col) => (x + 2 * up + 3 * left + 5 * diagonal + row * col + 999) % 101;
  const cases = [
    [1, 1],
    [1, 6],
    [6, 1],
    [7, 9, 1],
    [7, 9, 4],
    [11, 5, 20],
  ].map(([rows, cols, tileCols]) => {
    const input = iota(rows, (row) => iota(cols, (col) => (row * 31 + col * 17) % 13));
    const out = input.map(() => []);
    const at = (row, col) => (row < 0 || col < 0 ? boundary(row, col) : out[row][col]);
    for (const i of iota(rows)) {
      for (const j of iota(cols)) out[i][j] = cell(input[i][j], at(i - 1, j), at(i, j - 1), at(i - 1, j - 1), i, j);
    }
    return [wavefront(cell, { boundary, tileCols }), [matrix(input)], out];
  });
  const paths = wavefront((x, up, left) => `${up}${left}${x}`, { boundary: () => "" });
  await check([
    ...cases,
    [
      paths,
      [
        matrix([
          [1, 2],
          [3, 4],
        ]),
      ],
      [
        ["1", "12"],
        ["13", "12134"],
      ],
    ],
  ]);
});

test("a farm gives each point the total of all that descends from it", async () => {
  function fibonacci(n, items) {
    if (n < 2) return n;
    items.add(n - 1);
    items.add(n - 2);
    return 0;
  }
  await check([
    [
      compose(
        map((x) => x + 1),
        farm(fibonacci, add),
        scan(add),
      ),
      [[9, 0, 4]],
      [55, 56, 61],
    ],
    [farm(async (text) => text.toUpperCase()), [letters(3)], ["A", "B", "C"]],
    [farm(fibonacci, add), [[]], []],
  ]);
});

test("results are new containers of doubles, which share no memory with the inputs", async () => {
  await sweep(
    async (gang) => {
      const input = DArray.from(gang, Int32Array.of(3, 1, 2));
      const sorted = await runSkeleton([input], bitonicSort());
      const single = DArray.from(gang, [4]);
      const same = await runSkeleton([single], butterfly(add));
      same.mapInPlace((x) => -x);
      return [await sorted.allGather(), await sorted.get(2), await single.allGather()];
    },
    [Float64Array.of(1, 2, 3), 3, Float64Array.of(4)],
  );
});

const refusals = [
  [zip(add), [[1], [1, 2]], /shapes differ: \[1\] and \[2\]/],
  [zip(add), [[1]], /needs two inputs/],
  [reduce(add), [[]], /empty and there is no initial value/],
  [broadcast(), [[]], /input is empty/],
  [butterfly(add), [iota(6)], /power of two; got 6/],
  [fft(), [iota(6)], /power of two/],
  [fft({ shape: [4] }), [iota(4)], /takes 8 numbers, not 4/],
  [fft(), [letters(4)], /must be numbers/],
  [wavefront(add, { boundary: () => 0 }), [iota(4)], /must be a matrix/],
  [farm((n, items) => n > 0 && items.add(0)), [[1]], /needs a combine function/],
  [map(map(Math.abs)), [[1]], /needs elements that are arrays/],
  [map((x) => (x === 5 ? x.no.such : x)), [iota(6)], /task map\[\d\] failed/],
];

test("what a skeleton cannot do is refused on every location, and the gang goes on", async () => {
  async function program(gang) {
    for (const [skeleton, inputs, message] of refusals) {
      expect(await apply(gang, skeleton, inputs).catch((error) => error.message)).toMatch(message);
    }
    return apply(gang, reduce(add), [iota(5)]);
  }
  await sweep(program, 10, { counts: [1, 3] });
});

test("bad arguments are refused when the skeleton is made", () => {
  expect(() => map(3)).toThrow(/must be a function/);
  expect(() => compose(map(add), add)).toThrow(/must be a skeleton/);
  expect(() => fft({ invert: true })).toThrow(/unknown option "invert"/);
  expect(() => wavefront(add, {})).toThrow(/boundary must be a function/);
});

test("bitonic sort loses nothing to an order that is none, and refuses one that answers at random", () =>
  sweep(
    async (gang) => {
      const values = DArray.generate(gang, 50, (index) => (index % 7 === 0 ? Number.NaN : (index * 37) % 50));
      const sorted = await runSkeleton(
        [values],
        bitonicSort((a, b) => a - b),
      );
      expect([...(await sorted.allGather())].sort()).toEqual([...(await values.allGather())].sort());
      let turn = 0;
      const shuffled = runSkeleton(
        [values],
        bitonicSort(() => (turn++ % 3) - 1),
      );
      return shuffled.catch((error) => error.message);
    },
    expect.stringContaining("two answers for one pair"),
    { counts: [2, 3, 5] },
  ));
