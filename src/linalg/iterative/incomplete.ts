import { type CompressedRows, compiledIfLarge, type Steps } from "../../containers/sparse/compressed-rows";
import { lowerBound } from "../../kernels/search";
import { largestOf } from "../vectors";

/** A pivot below this share of its row's size would make the factors useless. */
const LEAST_PIVOT = 1e-8;
const FIRST_SHIFT = 1e-3;
/** Sound pivots can still give factors that magnify a vector by this much, and so drown it in rounding errors. */
const MOST_GAIN = 1e13;
/** Factors of a shifted matrix are a poorer fit anyway, so they get a stricter limit. */
const MOST_SHIFTED_GAIN = 1e4;

/**
 * Gaussian elimination that drops what falls outside the entries and the diagonal. `factors` and `pivots` come in as the
 * matrix off and on its diagonal. Row r has L before `middles[r]` and U from there on. `places` is all -1, before and
 * after. Returns whether every pivot is above its `least`: in size, or if `definite` in value.
 */
const eliminateLoop = compiledIfLarge(
  (
    offsets: Int32Array,
    middles: Int32Array,
    steps: Steps,
    factors: Float64Array,
    pivots: Float64Array,
    least: Float64Array,
    places: Int32Array,
    definite: boolean,
  ) => {
    for (let row = 0; row < pivots.length; row++) {
      const start = offsets[row]!;
      const end = offsets[row + 1]!;
      for (let k = start; k < end; k++) places[row + steps[k]!] = k;
      let pivot = pivots[row]!;
      for (let k = start; k < middles[row]!; k++) {
        const above = row + steps[k]!;
        const multiplier = factors[k]! / pivots[above]!;
        factors[k] = multiplier;
        for (let j = middles[above]!; j < offsets[above + 1]!; j++) {
          const col = above + steps[j]!;
          const place = places[col]!;
          if (col === row) pivot -= multiplier * factors[j]!;
          else if (place >= 0) factors[place]! -= multiplier * factors[j]!;
        }
      }
      for (let k = start; k < end; k++) places[row + steps[k]!] = -1;
      pivots[row] = pivot;
      if (!((definite ? pivot : Math.abs(pivot)) > least[row]! && Math.abs(pivot) < Infinity)) return false;
    }
    return true;
  },
);

/** x = U⁻¹ L⁻¹ b. */
const substituteLoop = compiledIfLarge(
  (
    offsets: Int32Array,
    middles: Int32Array,
    steps: Steps,
    factors: Float64Array,
    inverses: Float64Array,
    b: Float64Array,
    x: Float64Array,
  ) => {
    for (let row = 0; row < x.length; row++) {
      let rest = b[row]!;
      const middle = middles[row]!;
      for (let k = offsets[row]!; k < middle; k++) rest -= factors[k]! * x[row + steps[k]!]!;
      x[row] = rest;
    }
    // The nearest unknown was found last, so it is taken last.
    for (let row = x.length - 1; row >= 0; row--) {
      let rest = x[row]!;
      const middle = middles[row]!;
      for (let k = offsets[row + 1]! - 1; k >= middle; k--) rest -= factors[k]! * x[row + steps[k]!]!;
      x[row] = rest * inverses[row]!;
    }
  },
);

/** The largest absolute value in each row, or 1 for a row of zeros. */
function rowSizes({ offsets, values }: CompressedRows): Float64Array {
  return Float64Array.from({ length: offsets.length - 1 }, (_, row) => {
    let largest = 0;
    for (let k = offsets[row]!; k < offsets[row + 1]!; k++) largest = Math.max(largest, Math.abs(values[k]!));
    return largest || 1;
  });
}

/**
 * Local. The preconditioner ILU(0) of a square block with finite entries. For a symmetric block that is incomplete
 * Cholesky. If a pivot fails, the diagonal is strengthened until none does, as Manteuffel proposed. `definite` needs a
 * positive `diagonal`, and keeps the preconditioner positive definite. Undefined if the entries overflow at every shift.
 */
export function incompleteFactors(block: CompressedRows, diagonal: Float64Array, definite: boolean) {
  const { offsets, steps, values } = block;
  const middles = offsets.subarray(1).map((end, row) => lowerBound(steps, 0, offsets[row], end));
  const sizes = definite ? diagonal : rowSizes(block);
  const least = sizes.map((size) => LEAST_PIVOT * size);
  const places = new Int32Array(diagonal.length).fill(-1);
  const factors = new Float64Array(values.length);
  for (let shift = 0; shift < Infinity; shift = 4 * shift || FIRST_SHIFT) {
    factors.set(values);
    for (const [row, at] of middles.entries()) if (at < offsets[row + 1]! && steps[at] === 0) factors[at] = 0;
    const pivots = diagonal.map((entry, row) => entry + (entry < 0 ? -shift : shift) * sizes[row]!);
    if (!eliminateLoop(values.length)(offsets, middles, steps, factors, pivots, least, places, definite)) continue;
    const inverses = pivots.map((pivot) => 1 / pivot);
    const solve = (b: Float64Array, x: Float64Array) =>
      substituteLoop(values.length)(offsets, middles, steps, factors, inverses, b, x);
    if (definite) return solve;
    solve(sizes, pivots);
    if (largestOf(pivots) <= (shift === 0 ? MOST_GAIN : MOST_SHIFTED_GAIN)) return solve;
  }
  return undefined;
}
