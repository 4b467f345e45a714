// The loops of breadth-first search. `seen` has a flag for each local number, and `found` lists owned vertices.

/**
 * Follows the edges of `found[from..to)`. Appends new owned vertices to `found`, and returns its length. New ghosts get
 * a bit in `fresh`, which counts from the first ghost.
 */
function searchDown(
  count: number,
  offsets: Int32Array,
  targets: Int32Array,
  seen: Uint8Array,
  fresh: Int32Array,
  found: Int32Array,
  from: number,
  to: number,
): number {
  let length = to;
  for (let i = from; i < to; i++) {
    const vertex = found[i]!;
    for (let edge = offsets[vertex]!, end = offsets[vertex + 1]!; edge < end; edge++) {
      const target = targets[edge]!;
      if (seen[target] === 1) continue;
      seen[target] = 1;
      if (target < count) found[length++] = target;
      else fresh[(target - count) >> 5]! |= 1 << (target - count);
    }
  }
  return length;
}

/**
 * Writes the unseen vertices that have a seen neighbour into `found` from `to` on, and returns its length. Such a
 * neighbour can only be in the frontier, so the frontier needs no flags of its own.
 */
function searchUp(
  count: number,
  offsets: Int32Array,
  targets: Int32Array,
  seen: Uint8Array,
  found: Int32Array,
  to: number,
): number {
  let length = to;
  for (let vertex = 0; vertex < count; vertex++) {
    if (seen[vertex] === 1) continue;
    for (let edge = offsets[vertex]!, end = offsets[vertex + 1]!; edge < end; edge++) {
      if (seen[targets[edge]!] === 0) continue;
      found[length++] = vertex;
      break;
    }
  }
  return length;
}

/** Marks `found[from..to)` as seen at `depth`, and returns the number of their edges. */
function markLevel(
  offsets: Int32Array,
  seen: Uint8Array,
  found: Int32Array,
  from: number,
  to: number,
  depths: Float64Array,
  depth: number,
): number {
  let edges = 0;
  for (let i = from; i < to; i++) {
    const vertex = found[i]!;
    seen[vertex] = 1;
    depths[vertex] = depth;
    edges += offsets[vertex + 1]! - offsets[vertex]!;
  }
  return edges;
}

/**
 * Clears the bits below `to`, of which none is below `from`. Lists their positions, less `from`, in `list` from `at` on,
 * and returns where they end.
 */
function takeBits(words: Int32Array, from: number, to: number, list: Int32Array, at: number): number {
  let length = at;
  for (let word = from >> 5; 32 * word < to; word++) {
    for (let bits = words[word]!; bits !== 0; bits &= bits - 1) {
      const position = 32 * word + 31 - Math.clz32(bits & -bits);
      if (position >= to) break;
      list[length++] = position - from;
      words[word] = bits & (bits - 1);
    }
  }
  return length;
}

/** Writes the unseen among `mirrors[named[i]]` into `found` from `to` on, and returns its length. */
function admitNamed(
  named: Int32Array,
  namedCount: number,
  mirrors: Int32Array,
  seen: Uint8Array,
  found: Int32Array,
  to: number,
): number {
  let length = to;
  for (let i = 0; i < namedCount; i++) {
    const vertex = mirrors[named[i]!]!;
    if (seen[vertex] === 1) continue;
    seen[vertex] = 1;
    found[length++] = vertex;
  }
  return length;
}

export const IN_JAVASCRIPT = { searchDown, searchUp, markLevel, takeBits, admitNamed };

export const IN_C = `
i32 searchDown(i32 count, const i32 *offsets, const i32 *targets, u8 *seen, uint32_t *fresh, i32 *found, i32 from, i32 to) {
  i32 length = to;
  for (i64 i = from; i < to; i++) {
    if (i + 16 < to) __builtin_prefetch(offsets + found[i + 16]);
    if (i + 8 < to) __builtin_prefetch(targets + offsets[found[i + 8]]);
    for (i64 edge = offsets[found[i]], end = offsets[found[i] + 1]; edge < end; edge++) {
      i32 target = targets[edge];
      if (seen[target]) continue;
      seen[target] = 1;
      if (target < count) found[length++] = target;
      else fresh[(target - count) >> 5] |= 1u << ((target - count) & 31);
    }
  }
  return length;
}

i32 searchUp(i32 count, const i32 *offsets, const i32 *targets, const u8 *seen, i32 *found, i32 to) {
  for (i64 vertex = 0; vertex < count; vertex++) {
    if (seen[vertex]) continue;
    if (vertex + 32 < count) __builtin_prefetch(targets + offsets[vertex + 32]);
    for (i64 edge = offsets[vertex], end = offsets[vertex + 1]; edge < end; edge++) {
      if (!seen[targets[edge]]) continue;
      found[to++] = vertex;
      break;
    }
  }
  return to;
}

i32 markLevel(const i32 *offsets, u8 *seen, const i32 *found, i32 from, i32 to, double *depths, double depth) {
  i32 edges = 0;
  for (i64 i = from; i < to; i++) {
    i32 vertex = found[i];
    seen[vertex] = 1;
    depths[vertex] = depth;
    edges += offsets[vertex + 1] - offsets[vertex];
  }
  return edges;
}

i32 takeBits(uint32_t *words, i32 from, i32 to, i32 *list, i32 at) {
  for (i64 word = from >> 5; 32 * word < to; word++) {
    for (uint32_t bits = words[word]; bits; bits &= bits - 1) {
      i32 position = 32 * word + __builtin_ctz(bits);
      if (position >= to) break;
      list[at++] = position - from;
      words[word] = bits & (bits - 1);
    }
  }
  return at;
}

i32 admitNamed(const i32 *named, i32 namedCount, const i32 *mirrors, u8 *seen, i32 *found, i32 to) {
  for (i64 i = 0; i < namedCount; i++) {
    i32 vertex = mirrors[named[i]];
    if (seen[vertex]) continue;
    seen[vertex] = 1;
    found[to++] = vertex;
  }
  return to;
}
`;
