// The loops that put edges into compressed rows.
import { sortRow } from "../../containers/sparse/sort-row";

/** Counts each `rows[i] - first`. */
function countRows(rows: Int32Array, length: number, first: number, degrees: Int32Array): void {
  for (let i = 0; i < length; i++) degrees[rows[i]! - first]!++;
}

/** Counts the positions of `given` that `packEdges` would take, by their index. */
function countEnds(given: Int32Array, length: number, first: number, stride: number, degrees: Int32Array): void {
  for (let i = first; i < length; i += stride) {
    if ((stride & i & 1) === 0 || given[i] !== given[i ^ 1]) degrees[given[i]!]!++;
  }
}

/** `words` has a row, a target and, with `weights`, a weight for each edge. Puts it at `next[row - first]`, which moves on. */
function fillRows(
  words: Int32Array,
  length: number,
  first: number,
  next: Int32Array,
  targets: Int32Array,
  weights: Float64Array | null,
): void {
  const width = weights === null ? 2 : 4;
  const doubles = new Float64Array(words.buffer, words.byteOffset, words.length >> 1);
  for (let i = 0; i < length; i++) {
    const edge = next[words[width * i]! - first]!++;
    targets[edge] = words[width * i + 1]!;
    if (weights !== null) weights[edge] = doubles[2 * i + 1]!;
  }
}

/**
 * Sorts each row by target and then weight. Unless `keepsRepeats` is 1, only the first edge to a target stays, and the
 * rows move together. The C needs spare arrays as long as the longest row.
 */
function sortEachRow(
  count: number,
  offsets: Int32Array,
  targets: Int32Array,
  weights: Float64Array | null,
  keepsRepeats: number,
  _spareTargets: Int32Array,
  _spareWeights: Float64Array | null,
): void {
  let kept = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    const from = offsets[vertex]!;
    const to = offsets[vertex + 1]!;
    sortRow(targets, weights ?? undefined, from, to);
    offsets[vertex] = kept;
    for (let edge = from, previous = -1; edge < to; edge++) {
      if (targets[edge] === previous && keepsRepeats === 0) continue;
      previous = targets[edge]!;
      if (weights !== null) weights[kept] = weights[edge]!;
      targets[kept++] = previous;
    }
  }
  offsets[count] = kept;
}

export const IN_JAVASCRIPT = { countRows, countEnds, fillRows, sortEachRow };

export const IN_C = `
void countRows(const i32 *rows, i32 length, i32 first, i32 *degrees) {
  for (i64 i = 0; i < length; i++) {
    if (i + 32 < length) __builtin_prefetch(degrees + (rows[i + 32] - first), 1);
    degrees[rows[i] - first]++;
  }
}

void countEnds(const i32 *given, i32 length, i32 first, i32 stride, i32 *degrees) {
  for (i64 i = first; i < length; i += stride) {
    if (i + 64 < length) __builtin_prefetch(degrees + given[i + 64], 1);
    degrees[given[i]] += !(stride & i & (given[i] == given[i ^ 1]));
  }
}

void fillRows(const i32 *words, i32 length, i32 first, i32 *next, i32 *targets, double *weights) {
  i64 width = weights ? 4 : 2;
  for (i64 i = 0; i < length; i++, words += width) {
    if (i + 96 < length) {
      __builtin_prefetch(next + (words[96 * width] - first), 1);
      i32 soon = next[words[48 * width] - first];
      __builtin_prefetch(targets + soon, 1);
      if (weights) __builtin_prefetch(weights + soon, 1);
    }
    i32 edge = next[words[0] - first]++;
    targets[edge] = words[1];
    if (weights) weights[edge] = *(const double *)(words + 2);
  }
}

static void sortByInserting(i32 *targets, double *weights, i64 length) {
  for (i64 i = 1; i < length; i++) {
    i32 target = targets[i];
    double weight = weights ? weights[i] : 0;
    i64 at = i;
    for (; at > 0 && targets[at - 1] > target; at--) {
      targets[at] = targets[at - 1];
      if (weights) weights[at] = weights[at - 1];
    }
    targets[at] = target;
    if (weights) weights[at] = weight;
  }
}

/* A byte at a time from the lowest, leaving out the bytes that all targets share. */
static void sortByBytes(i32 *targets, double *weights, i64 length, i32 *spareTargets, double *spareWeights) {
  i32 differing = 0, *from = targets, *to = spareTargets;
  double *fromWeights = weights, *toWeights = spareWeights;
  for (i64 i = 0; i < length; i++) differing |= targets[i] ^ targets[0];
  for (int shift = 0; shift < 32; shift += 8) {
    if (!(differing >> shift & 255)) continue;
    i32 next[257] = {0};
    for (i64 i = 0; i < length; i++) next[(from[i] >> shift & 255) + 1]++;
    for (int digit = 1, sum = 0; digit < 256; digit++) next[digit] = sum += next[digit];
    for (i64 i = 0; i < length; i++) {
      i32 at = next[from[i] >> shift & 255]++;
      to[at] = from[i];
      if (weights) toWeights[at] = fromWeights[i];
    }
    i32 *emptied = from;
    double *emptiedWeights = fromWeights;
    from = to, fromWeights = toWeights, to = emptied, toWeights = emptiedWeights;
  }
  if (from == targets) return;
  memcpy(targets, from, 4 * length);
  if (weights) memcpy(weights, fromWeights, 8 * length);
}

static int compareWeights(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void sortEachRow(i32 count, i32 *offsets, i32 *targets, double *weights, i32 keepsRepeats, i32 *spareTargets,
                 double *spareWeights) {
  i64 kept = 0;
  for (i64 vertex = 0; vertex < count; vertex++) {
    i64 from = offsets[vertex], to = offsets[vertex + 1], sorted = from + 1;
    while (sorted < to && targets[sorted - 1] <= targets[sorted]) sorted++;
    double *own = weights ? weights + from : 0;
    if (to - from <= 40) sortByInserting(targets + from, own, to - from);
    else if (sorted < to) sortByBytes(targets + from, own, to - from, spareTargets, spareWeights);
    offsets[vertex] = kept;
    for (i64 edge = from, end; edge < to; edge = end) {
      for (end = edge + 1; end < to && targets[end] == targets[edge];) end++;
      if (weights && end - edge > 1) qsort(weights + edge, end - edge, 8, compareWeights);
      do {
        if (weights) weights[kept] = weights[edge];
        targets[kept++] = targets[edge++];
      } while (keepsRepeats && edge < end);
    }
  }
  offsets[count] = kept;
}
`;
