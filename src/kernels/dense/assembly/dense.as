// AssemblyScript source of ../dense-wasm.ts. After a change, run `bun scripts/build-wasm.ts`.
//
// Matrices are row-major f64 with no gaps between rows. A product is computed from packed operands: strips of
// four lanes (rows of A, or columns of B) in which each step of the inner dimension is 32 adjacent bytes.
// The caller rounds C up to a multiple of four rows and columns, so that no loop here has a remainder.

const LANES: usize = 4;
const STEP_BYTES: usize = LANES * 8;

/** Packs a `lanes` x `depth` matrix, scaled by `factor`. Lanes past the last are zero. */
export function packRows(source: usize, lanes: usize, depth: usize, factor: f64, target: usize): void {
  const rowBytes = depth * 8;
  memory.fill(source + lanes * rowBytes, 0, ((LANES - (lanes % LANES)) % LANES) * rowBytes);
  const scale = f64x2.splat(factor);
  for (let lane: usize = 0; lane < lanes; lane += LANES) {
    const end = source + (lane + 1) * rowBytes;
    for (let at = source + lane * rowBytes; at < end; at += 8) {
      const low = v128.load64_lane(at + rowBytes, v128.load64_zero(at), 1);
      const high = v128.load64_lane(at + 3 * rowBytes, v128.load64_zero(at + 2 * rowBytes), 1);
      v128.store(target, f64x2.mul(low, scale));
      v128.store(target, f64x2.mul(high, scale), 16);
      target += STEP_BYTES;
    }
  }
}

/** Packs a `depth` x `lanes` matrix, scaled by `factor`. Lanes past the last are zero. */
export function packColumns(source: usize, lanes: usize, depth: usize, factor: f64, target: usize): void {
  const scale = f64x2.splat(factor);
  const whole = lanes - (lanes % LANES);
  for (let step: usize = 0; step < depth; step++) {
    const row = source + step * lanes * 8;
    let to = target + step * STEP_BYTES;
    for (let lane: usize = 0; lane < whole; lane += LANES) {
      v128.store(to, f64x2.mul(v128.load(row + lane * 8), scale));
      v128.store(to, f64x2.mul(v128.load(row + lane * 8, 16), scale), 16);
      to += depth * STEP_BYTES;
    }
    if (whole === lanes) continue;
    for (let lane = whole; lane < whole + LANES; lane++) {
      store<f64>(to + (lane - whole) * 8, lane < lanes ? load<f64>(row + lane * 8) * factor : 0);
    }
  }
}

@inline
function addToRow(row: usize, low: v128, high: v128): void {
  v128.store(row, f64x2.add(v128.load(row), low));
  v128.store(row, f64x2.add(v128.load(row, 16), high), 16);
}

/** Adds a doubled strip of A times a strip of B to a 4 x 4 tile of C, which stays in eight registers meanwhile. */
function multiplyStrips(a: usize, b: usize, depth: usize, c: usize, rowBytes: usize): void {
  let low0 = f64x2.splat(0), high0 = low0;
  let low1 = low0, high1 = low0;
  let low2 = low0, high2 = low0;
  let low3 = low0, high3 = low0;
  const end = b + depth * STEP_BYTES;
  do {
    const low = v128.load(b);
    const high = v128.load(b, 16);
    let factor = v128.load(a);
    low0 = f64x2.add(low0, f64x2.mul(factor, low));
    high0 = f64x2.add(high0, f64x2.mul(factor, high));
    factor = v128.load(a, 16);
    low1 = f64x2.add(low1, f64x2.mul(factor, low));
    high1 = f64x2.add(high1, f64x2.mul(factor, high));
    factor = v128.load(a, 32);
    low2 = f64x2.add(low2, f64x2.mul(factor, low));
    high2 = f64x2.add(high2, f64x2.mul(factor, high));
    factor = v128.load(a, 48);
    low3 = f64x2.add(low3, f64x2.mul(factor, low));
    high3 = f64x2.add(high3, f64x2.mul(factor, high));
    a += 2 * STEP_BYTES;
    b += STEP_BYTES;
  } while (b < end);
  addToRow(c, low0, high0);
  addToRow(c + rowBytes, low1, high1);
  addToRow(c + 2 * rowBytes, low2, high2);
  addToRow(c + 3 * rowBytes, low3, high3);
}

/**
 * C += A B for packed A and B. Each strip of A is first written to `doubled` with every entry twice, where it stays
 * in the first-level cache while all of B passes it: the inner loop ran at 18 GFLOP/s on plain loads, and at 8 on splats.
 */
export function multiplyPacked(
  a: usize, b: usize, c: usize, rows: usize, cols: usize, depth: usize, doubled: usize,
): void {
  for (let row: usize = 0; row < rows; row += LANES) {
    const strip = a + row * depth * 8;
    for (let at: usize = 0; at < depth * STEP_BYTES; at += 8) {
      v128.store(doubled + 2 * at, v128.load64_splat(strip + at));
    }
    for (let col: usize = 0; col < cols; col += LANES) {
      multiplyStrips(doubled, b + col * depth * 8, depth, c + (row * cols + col) * 8, cols * 8);
    }
  }
}

@inline
function lessProduct(rest: v128, factor: v128, solved: v128): v128 {
  return f64x2.sub(rest, f64x2.mul(factor, solved));
}

/** X = L⁻¹ X for a lower triangle L and an X of sixteen columns. A row of X stays in eight registers until it is solved. */
export function substitute(l: usize, x: usize, order: usize): void {
  const ROW_BYTES: usize = 16 * 8;
  for (let i: usize = 0; i < order; i++) {
    const row = x + i * ROW_BYTES;
    let x0 = v128.load(row), x1 = v128.load(row, 16), x2 = v128.load(row, 32), x3 = v128.load(row, 48);
    let x4 = v128.load(row, 64), x5 = v128.load(row, 80), x6 = v128.load(row, 96), x7 = v128.load(row, 112);
    let entry = l + i * order * 8;
    for (let solved = x; solved < row; solved += ROW_BYTES, entry += 8) {
      const factor = v128.load64_splat(entry);
      x0 = lessProduct(x0, factor, v128.load(solved));
      x1 = lessProduct(x1, factor, v128.load(solved, 16));
      x2 = lessProduct(x2, factor, v128.load(solved, 32));
      x3 = lessProduct(x3, factor, v128.load(solved, 48));
      x4 = lessProduct(x4, factor, v128.load(solved, 64));
      x5 = lessProduct(x5, factor, v128.load(solved, 80));
      x6 = lessProduct(x6, factor, v128.load(solved, 96));
      x7 = lessProduct(x7, factor, v128.load(solved, 112));
    }
    const pivot = v128.load64_splat(entry);
    v128.store(row, f64x2.div(x0, pivot));
    v128.store(row, f64x2.div(x1, pivot), 16);
    v128.store(row, f64x2.div(x2, pivot), 32);
    v128.store(row, f64x2.div(x3, pivot), 48);
    v128.store(row, f64x2.div(x4, pivot), 64);
    v128.store(row, f64x2.div(x5, pivot), 80);
    v128.store(row, f64x2.div(x6, pivot), 96);
    v128.store(row, f64x2.div(x7, pivot), 112);
  }
}
