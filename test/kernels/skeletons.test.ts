import { expect, spyOn, test } from "bun:test";
import { DArray, DMatrix } from "paragang/containers";
import { kernel } from "paragang/kernel";
import { bitonicSort, compose, map, reduce, runSkeleton, scan, wavefront, zip } from "paragang/skeletons";
import { sweep } from "../support/sweep";
import { testOnBothPaths } from "./paths";

const counts = [1, 2, 3];
const upTo = (length, f) => Array.from({ length }, (_, i) => f(i));
const add = kernel((a, b) => a + b);
const times = kernel((a, b) => a * b, { fastMath: true });

testOnBothPaths("generate, map and zip give what the function gives, with captured values read anew", async () => {
  const weights = Float64Array.of(0.5, -1, 3);
  for (const distribution of ["balanced", "cyclic"]) {
    const model = { gain: 1 };
    const f = kernel((x, i) => (x > 4 ? x * model.gain : -x) + weights[i % 3], { uses: () => [model, weights] });
    const third = kernel((i) => i / 3);
    for (model.gain of [2, 0.25]) {
      const mapped = upTo(77, (i) => f(i / 3, i));
      await sweep(
        async (gang) => {
          const a = DArray.generate(gang, 77, third, { distribution });
          const products = await a.zip(a.map(f), times);
          return [[...(await products.allGather())], [...(await a.mapInPlace(f).allGather())]];
        },
        [mapped.map((x, i) => (i / 3) * x), mapped],
        { counts },
      );
    }
  }
});

testOnBothPaths(
  "a matrix's kernel gets rows and columns, and its results are stored as JavaScript stores them",
  async () => {
    const f = (row, col) => row * 70.5 - col * 33.5;
    for (const type of [Uint8ClampedArray, Int8Array]) {
      const expected = upTo(7, (row) => type.from(upTo(9, (col) => f(row, col))));
      await sweep(
        (gang) => DMatrix.generate(gang, 7, 9, kernel(f), { type, distribution: "column" }).allGather(),
        expected,
        { counts },
      );
    }
  },
);

testOnBothPaths("a zip takes any number of containers, however they are distributed", async () => {
  const mix = kernel((a, b, c, d, row, col) => a + 10 * b + 100 * c + d * row - col);
  const expected = upTo(4, (row) => Float64Array.from(upTo(5, (col) => mix(row, col, 2, row, row, col))));
  await sweep(
    async (gang) => {
      const a = DMatrix.generate(gang, 4, 5, (row) => row);
      const b = DMatrix.generate(gang, 4, 5, (_, col) => col, { distribution: "column", type: Int8Array });
      const others = [b, DMatrix.filled(gang, 4, 5, 2), a];
      return [await (await a.zip(others, mix)).allGather(), await (await a.zipInPlace(others, mix)).allGather()];
    },
    [expected, expected],
    { counts },
  );
});

testOnBothPaths("folds and scans keep the order of their operands", async () => {
  const lastOdd = (a, b) => (b % 2 === 1 ? b : a % 2 === 1 ? a : b);
  const values = upTo(300, (i) => (i * i) % 17);
  const prefixes = values.map((_, i) => values.slice(0, i + 1).reduce(lastOdd));
  const suffixes = values.map((_, i) => [...values.slice(i + 1), 0].reduce(lastOdd));
  await sweep(
    async (gang) => {
      const [a, op] = [DArray.from(gang, values), kernel(lastOdd)];
      const backwards = await a.scan(op, { reverse: true, exclusive: true, initial: 0 });
      return [await a.fold(op), [...(await (await a.scan(op)).allGather())], [...(await backwards.allGather())]];
    },
    [prefixes.at(-1), prefixes, suffixes],
    { counts },
  );
});

testOnBothPaths("a strict sum has the bits of the loop, and a fast or an orderless fold its value", async () => {
  const values = upTo(1001, (i) => Math.sin(i) * 1e6);
  const whole = Int32Array.from(values);
  await sweep(
    async (gang) => {
      const [a, b] = [DArray.from(gang, values), DArray.from(gang, whole)];
      const folds = [a.fold(add), b.fold(kernel((x, y) => x + y, { fastMath: true })), b.fold(kernel((x, y) => x ^ y))];
      return Promise.all([...folds, a.fold(kernel((x, y) => Math.max(x, y)))]);
    },
    [values.reduce(add), whole.reduce(add), whole.reduce((x, y) => x ^ y), Math.max(...values)],
    { counts: [1] },
  );
});

testOnBothPaths("columns are scanned together", async () => {
  const expected = upTo(6, (row) => Float64Array.from(upTo(20, (col) => (row + 1) * (col + 1))));
  const operators = { above: add, beside: add };
  await sweep(async (gang) => (await DMatrix.filled(gang, 6, 20, 1).scan2d(operators)).allGather(), expected, {
    counts,
  });
});

testOnBothPaths("mapFold and zipFold equal a map and then a fold", async () => {
  const dot = upTo(2500, (i) => i * (i % 7)).reduce(add);
  const weighted = kernel((x, row, col) => x * row + col);
  await sweep(
    async (gang) => {
      const a = DArray.generate(gang, 2500, (i) => i);
      const b = DArray.generate(gang, 2500, (i) => i % 7, { distribution: "cyclic" });
      const m = DMatrix.filled(gang, 5, 3, 2, { distribution: "column" });
      return [
        await a.zipFold(b, times, (x, y) => x + y),
        await b.zipFold([a, a], (x, y, z, i) => x * y + z - i, add, 1, { commutative: true }),
        await m.mapFold(weighted, add),
        await m.mapFold(
          (_, row, col) => `${row}${col}`,
          (x, y) => x + y,
          ">",
        ),
      ];
    },
    [dot, dot + 1, 75, ">000102101112202122303132404142"],
    { counts },
  );
});

test("mapFold refuses an empty container without an initial value", async () => {
  await sweep(async (gang) => {
    const empty = DArray.filled(gang, 0, 0);
    expect(await empty.mapFold((x) => x, add, 5)).toBe(5);
    expect((await empty.mapFold((x) => x, add).catch((error) => error)).message).toMatch(/empty/);
  });
});

testOnBothPaths("the skeletons of paragang/skeletons take kernels", async () => {
  const skeleton = compose(zip(times), scan(add), map(kernel((x) => x + 0.5)), reduce(add));
  const squares = upTo(40, (i) => i * i);
  const expected = squares.map((_, i) => squares.slice(0, i + 1).reduce(add) + 0.5).reduce(add);
  await sweep(
    (gang) => {
      const a = DArray.generate(gang, 40, (i) => i);
      return runSkeleton([a, a], skeleton);
    },
    expected,
    { counts },
  );
});

testOnBothPaths("an index outside a captured array is an error", async () => {
  const table = new Float64Array(10);
  const lookUp = kernel((x) => table[x], { uses: () => [table] });
  await sweep(
    (gang) => {
      expect(() => DArray.filled(gang, 9, 10).map(lookUp)).toThrow(
        "`table[x]`: 10 is no index of an array of length 10",
      );
      expect(() => DArray.filled(gang, 9, 0.5).map(lookUp)).toThrow("0.5 is no index");
    },
    undefined,
    { counts: [1] },
  );
});

test("results and elements that are no numbers take the path of a plain callback", async () => {
  await sweep(
    async (gang) => {
      const flags = DArray.generate(
        gang,
        3,
        kernel((i) => i > 0),
      );
      return [await flags.allGather(), await DArray.from(gang, [1n, 2n]).fold(add)];
    },
    [[false, true, true], 3n],
    { counts },
  );
});

testOnBothPaths("a changed captured value compiles nothing", async () => {
  let [steps, rate] = [1, 1];
  const grow = kernel(
    (x) => {
      for (let k = 0; k < steps; k++) x *= rate;
      return x;
    },
    { uses: () => [steps, rate] },
  );
  const run = (expected) => sweep((gang) => DArray.filled(gang, 1, 1).map(grow).local[0], expected, { counts: [1] });
  await run(1);
  using spawn = spyOn(Bun, "spawnSync");
  [steps, rate] = [3, 0.5];
  await run(0.125);
  expect(spawn).not.toHaveBeenCalled();
});

test("a callback that returns a promise is refused", async () => {
  const later = async (x) => x;
  const calls = {
    generate: (gang) => DArray.generate(gang, 9, later),
    map: (gang) => DArray.filled(gang, 9, 1).map(later, { type: Array }),
    late: (gang) => DArray.filled(gang, 9, 1).map((_, i) => (i === 7 ? later(i) : "text")),
    fold: (gang) => DArray.filled(gang, 9, 1).fold(later),
    scan: (gang) => DArray.filled(gang, 9, 1).scan(later),
    mapFold: (gang) => DArray.filled(gang, 9, 1).mapFold(later, add),
    sort: (gang) => runSkeleton([DArray.filled(gang, 9, 1)], bitonicSort(later)),
    wavefront: (gang) => runSkeleton([DMatrix.filled(gang, 2, 2, 1)], wavefront(later, { boundary: () => 0 })),
    skeleton: (gang) => runSkeleton([DArray.filled(gang, 9, 1)], map(later)),
  };
  for (const [name, call] of Object.entries(calls)) {
    const refusal = (gang) => Promise.try(call, gang).then(String, (error) => error.message);
    await sweep(async (gang) => expect(await refusal(gang), name).toMatch(/returned a promise/), undefined, {
      counts: [1],
    });
  }
});
