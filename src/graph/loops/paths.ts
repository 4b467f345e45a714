// The loops of shortest paths. A vertex is *pending* from when its distance falls until that is passed on. It then has
// a bit in `pending`. `blocks` has a lower bound on the pending distances of each 32 vertices, and `groups` of each
// 1024, so a search for the near ones passes over most vertices, and finds them in the order of their rows.

function markPending(
  vertex: number,
  distance: number,
  pending: Int32Array,
  blocks: Float64Array,
  groups: Float64Array,
) {
  pending[vertex >> 5]! |= 1 << vertex;
  if (distance < blocks[vertex >> 5]!) blocks[vertex >> 5] = distance;
  if (distance < groups[vertex >> 10]!) groups[vertex >> 10] = distance;
}

/** Moves the pending vertices in `from..to` that are no farther than `limit` into `list`, and returns their number. */
function takeNear(
  distances: Float64Array,
  pending: Int32Array,
  blocks: Float64Array,
  groups: Float64Array,
  from: number,
  to: number,
  limit: number,
  list: Int32Array,
): number {
  let length = 0;
  for (let group = from >> 10; 1024 * group < to; group++) {
    if (groups[group]! > limit) continue;
    let leastOfGroup = Number.POSITIVE_INFINITY;
    for (let block = 32 * group; block < 32 * group + 32; block++) {
      if (blocks[block]! <= limit) {
        let least = Number.POSITIVE_INFINITY;
        for (let bits = pending[block]!; bits !== 0; bits &= bits - 1) {
          const vertex = 32 * block + 31 - Math.clz32(bits & -bits);
          const distance = distances[vertex]!;
          if (distance <= limit && vertex >= from && vertex < to) {
            list[length++] = vertex;
            pending[block]! ^= bits & -bits;
          } else if (distance < least) least = distance;
        }
        blocks[block] = least;
      }
      if (blocks[block]! < leastOfGroup) leastOfGroup = blocks[block]!;
    }
    groups[group] = leastOfGroup;
  }
  return length;
}

/**
 * Relaxes the edges of the first `taken` vertices of `queue`. Owned vertices that come within `limit` join the queue,
 * and are relaxed too while fewer than `budget` edges have been. All others that came nearer are left pending.
 * `report` gets the number of edges relaxed, and the greatest distance that was passed on.
 */
function relaxNear(
  count: number,
  offsets: Int32Array,
  targets: Int32Array,
  weights: Float64Array,
  distances: Float64Array,
  pending: Int32Array,
  blocks: Float64Array,
  groups: Float64Array,
  isQueued: Uint8Array,
  queue: Int32Array,
  taken: number,
  limit: number,
  budget: number,
  report: Float64Array,
): void {
  let length = taken;
  let edges = 0;
  let farthest = 0;
  for (let i = 0; i < taken; i++) isQueued[queue[i]!] = 1;
  for (let i = 0; i < length; i++) {
    const vertex = queue[i]!;
    const own = distances[vertex]!;
    isQueued[vertex] = 0;
    if (i >= taken && edges >= budget) {
      markPending(vertex, own, pending, blocks, groups);
      continue;
    }
    pending[vertex >> 5]! &= ~(1 << vertex);
    if (own > farthest) farthest = own;
    const end = offsets[vertex + 1]!;
    edges += end - offsets[vertex]!;
    for (let edge = offsets[vertex]!; edge < end; edge++) {
      const target = targets[edge]!;
      const distance = own + weights[edge]!;
      if (distance >= distances[target]!) continue;
      distances[target] = distance;
      if (distance > limit || target >= count || length === count) {
        markPending(target, distance, pending, blocks, groups);
      } else if (isQueued[target] === 0) {
        isQueued[target] = 1;
        queue[length++] = target;
      }
    }
  }
  report[0] = edges;
  report[1] = farthest;
}

/** Writes into `offers` a pair for each ghost in `list`: its number less `first`, and its distance. */
function writeOffers(list: Int32Array, length: number, first: number, distances: Float64Array, offers: Float64Array) {
  for (let i = 0; i < length; i++) {
    offers[2 * i] = list[i]! - first;
    offers[2 * i + 1] = distances[list[i]!]!;
  }
}

/** `offers` has pairs of a position in `mirrors` and a distance. Takes those that are better. */
function acceptOffers(
  offers: Float64Array,
  length: number,
  mirrors: Int32Array,
  distances: Float64Array,
  pending: Int32Array,
  blocks: Float64Array,
  groups: Float64Array,
): void {
  for (let i = 0; i < length; i++) {
    const vertex = mirrors[offers[2 * i]!]!;
    const distance = offers[2 * i + 1]!;
    if (distance >= distances[vertex]!) continue;
    distances[vertex] = distance;
    markPending(vertex, distance, pending, blocks, groups);
  }
}

export const IN_JAVASCRIPT = { takeNear, relaxNear, writeOffers, acceptOffers };

export const IN_C = `
static inline double lesser(double a, double b) { return a < b ? a : b; }

static inline void markPending(i32 vertex, double distance, uint32_t *pending, double *blocks, double *groups) {
  pending[vertex >> 5] |= 1u << (vertex & 31);
  blocks[vertex >> 5] = lesser(distance, blocks[vertex >> 5]);
  groups[vertex >> 10] = lesser(distance, groups[vertex >> 10]);
}

/* Distances are not negative, so they order as their bits do. As integers, these two loops become vector code. */
static inline uint32_t nearAmong32(const double *values, double limit) {
  i64 most;
  memcpy(&most, &limit, 8);
  u64 near = 0;
  _Pragma("GCC unroll 1") for (u64 k = 0; k < 32; k++) near |= (u64)(((const i64 *)values)[k] <= most) << k;
  return near;
}

static inline double leastAmong32(const double *values, u64 chosen) {
  i64 least = 0x7ff0000000000000;
  _Pragma("GCC unroll 1") for (u64 k = 0; k < 32; k++) {
    i64 value = ((const i64 *)values)[k] | ((chosen >> k & 1) - 1) >> 1;
    least = value < least ? value : least;
  }
  double result;
  memcpy(&result, &least, 8);
  return result;
}

i32 takeNear(const double *distances, uint32_t *pending, double *blocks, double *groups, i32 from, i32 to, double limit,
             i32 *list) {
  i32 length = 0;
  for (i64 group = from >> 10; 1024 * group < to; group++) {
    if (groups[group] > limit) continue;
    for (uint32_t near = nearAmong32(blocks + 32 * group, limit); near; near &= near - 1) {
      i64 block = 32 * group + __builtin_ctz(near);
      uint32_t left = pending[block];
      int isDense = __builtin_popcount(left) > 4;
      double least = __builtin_inf();
      for (uint32_t bits = isDense ? left & nearAmong32(distances + 32 * block, limit) : left; bits; bits &= bits - 1) {
        i32 vertex = 32 * block + __builtin_ctz(bits);
        if (distances[vertex] <= limit && vertex >= from && vertex < to) {
          list[length++] = vertex;
          left ^= bits & -bits;
        } else least = lesser(distances[vertex], least);
      }
      pending[block] = left;
      blocks[block] = isDense ? leastAmong32(distances + 32 * block, left) : least;
    }
    groups[group] = leastAmong32(blocks + 32 * group, ~0u);
  }
  return length;
}

/* The queue's rows lie far apart, so a cursor runs this many edges ahead of the work and prefetches them. */
#define LEAD 384
typedef struct { i64 passed, row, edge, end; } Cursor;

static inline void fetchAhead(Cursor *at, i64 goal, const i32 *queue, i64 length, const i32 *offsets, const i32 *targets,
                              const double *weights) {
  while (at->passed < goal) {
    if (at->edge == at->end) {
      if (at->row == length) return;
      if (at->row + 16 < length) __builtin_prefetch(offsets + queue[at->row + 16]);
      at->edge = offsets[queue[at->row]];
      at->end = offsets[queue[at->row++] + 1];
    }
    i64 step = at->end - at->edge < 16 ? at->end - at->edge : 16;
    __builtin_prefetch(targets + at->edge);
    __builtin_prefetch(weights + at->edge);
    __builtin_prefetch(weights + at->edge + step / 2);
    at->edge += step;
    at->passed += step;
  }
}

/* Few edges bring their target nearer, and a mispredicted test waits for a cache miss. So those edges are first
   collected without a branch, and applied in batches. That changes the order of the work, but not the distances. */
#define BATCH 128

void relaxNear(i32 count, const i32 *offsets, const i32 *targets, const double *weights, double *distances,
               uint32_t *pending, double *blocks, double *groups, u8 *isQueued, i32 *queue, i32 taken, double limit,
               double budget, double *report) {
  i32 nearer[2 * BATCH];
  double offered[2 * BATCH], own = 0, farthest = 0;
  Cursor ahead = {0};
  i64 next = 0, length = taken, edges = 0, edge = 0, end = 0;
  for (i64 i = 0; i < taken; i++) isQueued[queue[i]] = 1;
  while (next < length || edge < end) {
    i64 batched = 0;
    while (batched < BATCH) {
      if (edge == end) {
        if (next == length) break;
        i32 vertex = queue[next++];
        own = distances[vertex];
        isQueued[vertex] = 0;
        if (next > taken && edges >= budget) {
          markPending(vertex, own, pending, blocks, groups);
          continue;
        }
        pending[vertex >> 5] &= ~(1u << (vertex & 31));
        if (own > farthest) farthest = own;
        edge = offsets[vertex];
        end = offsets[vertex + 1];
        edges += end - edge;
      }
      fetchAhead(&ahead, edges - (end - edge) + LEAD, queue, length, offsets, targets, weights);
      for (i64 stop = end < edge + BATCH / 2 ? end : edge + BATCH / 2; edge < stop; edge++) {
        i32 target = targets[edge];
        double distance = own + weights[edge];
        nearer[batched] = target;
        offered[batched] = distance;
        batched += distance < distances[target];
      }
    }
    for (i64 i = 0; i < batched; i++) {
      i32 target = nearer[i];
      double distance = offered[i];
      if (distance >= distances[target]) continue;
      distances[target] = distance;
      if (distance > limit || target >= count || length == count) markPending(target, distance, pending, blocks, groups);
      else if (!isQueued[target]) {
        isQueued[target] = 1;
        queue[length++] = target;
      }
    }
  }
  report[0] = edges;
  report[1] = farthest;
}

void writeOffers(const i32 *list, i32 length, i32 first, const double *distances, double *offers) {
  for (i64 i = 0; i < length; i++) {
    offers[2 * i] = list[i] - first;
    offers[2 * i + 1] = distances[list[i]];
  }
}

void acceptOffers(const double *offers, i32 length, const i32 *mirrors, double *distances, uint32_t *pending,
                  double *blocks, double *groups) {
  for (i64 i = 0; i < length; i++) {
    i32 vertex = mirrors[(i64)offers[2 * i]];
    double distance = offers[2 * i + 1];
    if (distance >= distances[vertex]) continue;
    distances[vertex] = distance;
    markPending(vertex, distance, pending, blocks, groups);
  }
}
`;
