// The loops that sort a block of edges by the location that they go to.
import { rangeOf } from "../storage/columns";

/** For each value, the range that it lies in. `bounds` has `parts + 1` entries. */
function findRanges(values: Int32Array, length: number, bounds: Int32Array, _parts: number, ranges: Int32Array): void {
  for (let i = 0; i < length; i++) ranges[i] = rangeOf(bounds, values[i]!);
}

/**
 * Position i of `given` stands for an edge as seen from `given[i]`, whose other end is `given[i ^ 1]`. This takes every
 * `stride`-th position from `first` on, but a loop only once. It writes `width` words for each (see `Width`), grouped by
 * `owners[i]`, and sets `ends[rank]` to the number of edges up to the end of that rank's.
 */
function packEdges(
  given: Int32Array,
  weights: Float64Array | null,
  length: number,
  first: number,
  stride: number,
  owners: Int32Array,
  size: number,
  ends: Int32Array,
  width: number,
  words: Int32Array,
): void {
  const doubles = new Float64Array(words.buffer, words.byteOffset, words.length >> 1);
  const isLoopAgain = (i: number) => stride === 1 && (i & 1) === 1 && given[i] === given[i - 1];
  ends.fill(0);
  for (let i = first; i < length; i += stride) if (!isLoopAgain(i)) ends[owners[i]!]!++;
  for (let rank = 0, before = 0; rank < size; rank++) [ends[rank], before] = [before, before + ends[rank]!];
  for (let i = first; i < length; i += stride) {
    if (isLoopAgain(i)) continue;
    const at = width * ends[owners[i]!]!++;
    words[at] = given[i]!;
    if (width > 1) words[at + 1] = given[i ^ 1]!;
    if (width > 2) doubles[(at >> 1) + 1] = weights === null ? 1 : weights[i >> 1]!;
  }
}

export const IN_JAVASCRIPT = { findRanges, packEdges };

export const IN_C = `
/* A binary search without branches, each step of it for all values at once. */
void findRanges(const i32 *restrict values, i32 length, const i32 *restrict bounds, i32 parts, i32 *restrict ranges) {
  for (i64 i = 0; i < length; i++) ranges[i] = parts > 1 && values[i] >= bounds[parts / 2] ? parts / 2 : 0;
  for (i32 left = parts - parts / 2; left > 1; left -= left / 2) {
    for (i64 i = 0; i < length; i++) ranges[i] += values[i] >= bounds[ranges[i] + left / 2] ? left / 2 : 0;
  }
}

void packEdges(const i32 *given, const double *weights, i32 length, i32 first, i32 stride, const i32 *owners, i32 size,
               i32 *ends, i32 width, i32 *words) {
  memset(ends, 0, 4 * size);
  for (i64 i = first; i < length; i += stride) ends[owners[i]] += !(stride & i & (given[i] == given[i ^ 1]));
  for (i32 rank = 0, before = 0; rank < size; rank++) {
    before += ends[rank];
    ends[rank] = before - ends[rank];
  }
  for (i64 i = first; i < length; i += stride) {
    if (stride & i & (given[i] == given[i ^ 1])) continue;
    i32 *at = words + width * ends[owners[i]]++;
    at[0] = given[i];
    if (width > 1) at[1] = given[i ^ 1];
    if (width > 2) *(double *)(at + 2) = weights ? weights[i >> 1] : 1;
  }
}
`;
