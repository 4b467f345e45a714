import { DArray, DMatrix } from "paragang/containers";

const CALLBACKS = [
  (x, y) => x + y + 1,
  (x, y) => x - y,
  (x, y) => (x * y) % 7,
  (x, y) => Math.max(x, y),
  (x, y) => Math.min(x, y),
  (x, y) => x ^ y,
  (x, y) => x | y,
  (x, y) => x & y,
  (x, y) => (x + y) / 2,
  (x, y) => Math.abs(x - y),
  (x, y) => (x > y ? x : 0),
  (x, y) => Math.hypot(x, y) % 9,
  (x, y) => (x << 1) ^ y,
  (x, y) => (x >> 1) + y,
  (x, y) => Math.floor(x / 3) + y,
  (x, y) => (x === y ? 1 : 2),
  (x, y) => Math.sign(x) + y,
  (x, y) => Math.imul(x, y),
  (x, y) => Math.sqrt(Math.abs(x + y)),
  (x, y) => 0.5 * x + 0.25 * y,
];

const STENCILS = [
  (at) => at(0, 0),
  (at) => at(0, 1),
  (at) => at(1, 0),
  (at) => at(0, -1),
  (at) => at(-1, 0),
  (at) => at(1, 1),
  (at) => at(-1, -1),
  (at) => at(1, -1),
  (at) => at(-1, 1),
  (at) => at(0, 1) + at(0, -1),
  (at) => at(1, 0) - at(-1, 0),
  (at) => at(0, 0) * 2,
  (at) => Math.max(at(0, 0), at(1, 1)),
  (at) => at(0, 0) ^ at(0, 1),
  (at, i) => at(0, 0) + i,
  (at, _, j) => at(0, 0) + j,
  (at) => at(1, 0) / 2,
  (at) => Math.min(at(0, 1), 3),
  (at) => (at(0, 0) > 5 ? 1 : 0),
  (at) => at(-1, 0) + at(0, 0) + at(1, 0),
];

const TYPES = [Float64Array, Float32Array, Int32Array, Uint8Array, Array];

/** Puts 20 callbacks on each of five element types through every skeleton that is measured afterwards. */
export async function useOtherCallbacks(gang): Promise<void> {
  // It changes only the times, which a quick run does not look at.
  if (process.env.PARAGANG_BENCH_QUICK) return;
  for (const type of TYPES) {
    using array = DArray.generate(gang, 20_000, (i) => i % 100, { type });
    using matrix = DMatrix.generate(gang, 200, 200, (i, j) => (i + j) % 100, { type });
    for (const [index, f] of CALLBACKS.entries()) {
      using mapped = array.map(f, { type });
      using zipped = await array.zip(mapped, f, { type });
      await mapped.mapInPlace(f).zipInPlace(zipped, f);
      await zipped.fold(f, 0);
      using stepped = await matrix.mapStencil(STENCILS[index], { type });
      await stepped.mapStencilInPlace(STENCILS[index]);
    }
  }
}
