// The loops of PageRank.

/** Sets what each vertex gives to each of its edges. Returns the rank of the vertices that have none. */
function shareRanks(count: number, offsets: Int32Array, ranks: Float64Array, shares: Float64Array): number {
  let dangling = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    const degree = offsets[vertex + 1]! - offsets[vertex]!;
    if (degree === 0) dangling += ranks[vertex]!;
    else shares[vertex] = ranks[vertex]! / degree;
  }
  return dangling;
}

/**
 * Sets the new ranks, and in `steps` how each moved. Returns how much they changed in all. A row has four sums, which
 * keeps four additions in flight.
 */
function collectRanks(
  count: number,
  offsets: Int32Array,
  targets: Int32Array,
  shares: Float64Array,
  base: number,
  damping: number,
  ranks: Float64Array,
  steps: Float64Array | null,
): number {
  let change = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    let edge = offsets[vertex]!;
    const end = offsets[vertex + 1]!;
    for (; edge + 3 < end; edge += 4) {
      s0 += shares[targets[edge]!]!;
      s1 += shares[targets[edge + 1]!]!;
      s2 += shares[targets[edge + 2]!]!;
      s3 += shares[targets[edge + 3]!]!;
    }
    for (; edge < end; edge++) s0 += shares[targets[edge]!]!;
    const rank = base + damping * (s0 + s1 + (s2 + s3));
    const step = rank - ranks[vertex]!;
    change += Math.abs(step);
    if (steps !== null) steps[vertex] = step;
    ranks[vertex] = rank;
  }
  return change;
}

export const IN_JAVASCRIPT = { shareRanks, collectRanks };

export const IN_C = `
double shareRanks(i32 count, const i32 *offsets, const double *ranks, double *shares) {
  double dangling = 0;
  for (i64 vertex = 0; vertex < count; vertex++) {
    i32 degree = offsets[vertex + 1] - offsets[vertex];
    if (degree == 0) dangling += ranks[vertex];
    else shares[vertex] = ranks[vertex] / degree;
  }
  return dangling;
}

double collectRanks(i32 count, const i32 *offsets, const i32 *targets, const double *shares, double base, double damping,
                    double *ranks, double *steps) {
  double change = 0;
  for (i64 vertex = 0; vertex < count; vertex++) {
    double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
    i64 edge = offsets[vertex], end = offsets[vertex + 1];
    for (; edge + 3 < end; edge += 4) {
      __builtin_prefetch(targets + edge + 512, 0, 0);
      s0 += shares[targets[edge]];
      s1 += shares[targets[edge + 1]];
      s2 += shares[targets[edge + 2]];
      s3 += shares[targets[edge + 3]];
    }
    for (; edge < end; edge++) s0 += shares[targets[edge]];
    double rank = base + damping * (s0 + s1 + (s2 + s3)), step = rank - ranks[vertex];
    change += __builtin_fabs(step);
    if (steps) steps[vertex] = step;
    ranks[vertex] = rank;
  }
  return change;
}
`;
