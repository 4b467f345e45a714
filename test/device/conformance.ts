import { deepStrictEqual } from "node:assert";
import { DArray, DMatrix } from "paragang/containers";
import { blockCyclic2d, gridShape } from "paragang/partition";

// Checks of the device skeletons against those on the CPU, for simulated locations and for processes alike.
// Values are small integers, so every type computes them exactly.

const c = (source) => ({ source, name: /(\w+)\(/.exec(source)[1] });
const flat = (container) => container.allGather(container instanceof DMatrix ? { flat: true } : undefined);

async function same(what, ours, theirs) {
  deepStrictEqual(await flat(await ours), await flat(await theirs), what);
}

const entry = (i, j) => (7 * i + 3 * j * j) % 11;
const cyclicGrid = (gang, rows, cols) => blockCyclic2d(rows, cols, { grid: gridShape(gang.size), block: [2, 3] });

async function mapsAndZips(gang, devices, placed) {
  const scale = c("double scale(double x, long i, int factor) { return x * factor + i; }");
  for (const [type, distribution] of [
    [Float32Array, "balanced"],
    [Float64Array, "cyclic"],
    [Int32Array, "replicated"],
  ]) {
    for (const length of [0, 1, 1031]) {
      const a = placed(DArray.generate(gang, length, (i) => i % 13, { type, distribution }));
      const expected = a.map((x, i) => x * 3 + i, { type });
      await same(`map of ${length}`, devices.map(a, scale, { indexed: true, args: [3] }), expected);
      await same("mapInPlace", devices.mapInPlace(a, scale, { indexed: true, args: [3] }), expected);
    }
  }

  const mix = c(`int mixed(float x, int y, int row, int col, __constant int* table, float third) {
    return x * y + table[col % 3] * row - third;
  }`);
  const table = DArray.from(gang, Int32Array.of(5, -2, 9), { distribution: "replicated" });
  for (const distribution of ["row", "column", cyclicGrid(gang, 5, 300)]) {
    const a = placed(DMatrix.generate(gang, 5, 300, entry, { type: Float32Array, distribution }));
    const b = DMatrix.generate(gang, 5, 300, (i, j) => i - j, { type: Int32Array });
    const options = { indexed: true, args: [table, a] };
    const onCpu = (type) => a.zip(b, (x, y, i, j) => (x * y + [5, -2, 9][j % 3] * i - x) | 0, { type });
    await same("zip", devices.zip(a, b, mix, { ...options, type: Int32Array }), onCpu(Int32Array));
    const expected = await onCpu(Float32Array);
    await same("zipInPlace", devices.zipInPlace(a, b, mix, options), expected);
  }
}

async function folds(gang, devices, placed) {
  // Composes the maps x -> a x + b modulo m, packed as a m + b: associative, but not commutative.
  const compose = c(
    `int compose(int f, int g, int m) { return (f / m * (g / m) % m) * m + (g / m * (f % m) + g % m) % m; }`,
  );
  const onCpu = (f, g) =>
    ((Math.floor(f / 101) * Math.floor(g / 101)) % 101) * 101 + ((Math.floor(g / 101) * (f % 101) + (g % 101)) % 101);
  const affine = (i, j = 0) => (1 + ((i + 5 * j) % 100)) * 101 + ((i * i + j) % 101);
  const containers = [
    ...[0, 1, 2, 20_011].map((length) => DArray.generate(gang, length, (i) => affine(i), { type: Int32Array })),
    ...["cyclic", "replicated"].map((distribution) =>
      DArray.generate(gang, 99, (i) => affine(i), { type: Int32Array, distribution }),
    ),
    DMatrix.generate(gang, 9, 14, affine, { type: Int32Array, distribution: "column" }),
  ];
  for (const container of containers) {
    deepStrictEqual(
      await devices.fold(placed(container), compose, 777, { args: [101] }),
      await container.fold(onCpu, 777),
    );
  }
  const sum = c("double sum(double a, double b) { return a + b; }");
  for (const type of [Float32Array, Float64Array]) {
    const m = placed(DMatrix.generate(gang, 70, 9, entry, { type, distribution: cyclicGrid(gang, 70, 9) }));
    deepStrictEqual(await devices.fold(m, sum, undefined, { commutative: true }), await m.fold((a, b) => a + b));
  }
}

const PADDINGS = [{}, { padding: "constant", value: 4 }, { padding: "wrap" }];

async function stencils(gang, devices, placed) {
  const line = c("double line(Window w, int i) { return at(w, -3) - 2 * at(w, 1) + at(w, 3) + i; }");
  for (const [length, distribution] of [[0], [2], [7], [1200], [9, "cyclic"], [9, "replicated"]]) {
    for (const padding of PADDINGS) {
      const a = placed(DArray.generate(gang, length, (i) => entry(i, i), { distribution }));
      const options = { radius: 3, ...padding };
      const expected = await a.mapStencil((at, i) => at(-3) - 2 * at(1) + at(3) + i, options);
      await same(`stencil of ${length}`, devices.mapStencil(a, line, { ...options, indexed: true }), expected);
    }
  }

  const box = c(`int box(Window w) {
    int sum = 0;
    for (int i = -2; i <= 2; i++) for (int j = -1; j <= 1; j++) sum += (i + 5 * j + 8) * at(w, i, j);
    return sum % 1009;
  }`);
  const onCpu = (at) => {
    let sum = 0;
    for (let i = -2; i <= 2; i++) for (let j = -1; j <= 1; j++) sum += (i + 5 * j + 8) * at(i, j);
    return sum % 1009;
  };
  const shapes = [
    [1, 1, "row"],
    [4, 2, "row"],
    [600, 5, "row"],
    [31, 270, "row"],
    [17, 13, "column"],
    [12, 11, "rectangle"],
    [8, 7, cyclicGrid(gang, 8, 7)],
  ];
  for (const [rows, cols, distribution] of shapes) {
    for (const padding of PADDINGS) {
      const make = () => DMatrix.generate(gang, rows, cols, entry, { type: Int32Array, distribution });
      const [ours, out, theirs, options] = [placed(make()), make(), make(), { radius: [2, 1], ...padding }];
      await devices.mapStencil(ours, box, { ...options, out });
      await same(`stencil of ${rows} x ${cols}`, out, theirs.mapStencilInPlace(onCpu, options));
      await devices.mapStencilInPlace(ours, box, { ...options, steps: 3 });
      await same("three steps", ours, theirs.mapStencilInPlace(onCpu, { ...options, steps: 2 }));
    }
  }
}

export const CHECKS = { "maps and zips": mapsAndZips, folds, stencils };

export function runCheck(check, gang, devices, placement = "split") {
  return check(gang, devices, (container) => {
    devices.place(container, placement);
    return container;
  });
}
