// The loops of `LocalForest`, a union-find in which a parent's number is never above its child's.

/** Rem's union with splicing. */
function link(parents: Int32Array, first: number, second: number): void {
  let a = first;
  let b = second;
  for (let aboveA = parents[a]!, aboveB = parents[b]!; aboveA !== aboveB; ) {
    if (aboveA > aboveB) {
      parents[a] = aboveB;
      if (a === aboveA) return;
      a = aboveA;
      aboveA = parents[a]!;
    } else {
      parents[b] = aboveA;
      if (b === aboveB) return;
      b = aboveB;
      aboveB = parents[b]!;
    }
  }
}

/** Makes each of `length` vertices a tree of its own, and links the first `edges` edges of each row. */
function plantForest(
  count: number,
  offsets: Int32Array,
  targets: Int32Array,
  edges: number,
  parents: Int32Array,
  length: number,
): void {
  for (let vertex = 0; vertex < length; vertex++) parents[vertex] = vertex;
  for (let vertex = 0; vertex < count; vertex++) {
    const end = Math.min(offsets[vertex + 1]!, offsets[vertex]! + edges);
    for (let edge = offsets[vertex]!; edge < end; edge++) link(parents, vertex, targets[edge]!);
  }
}

function linkOutside(count: number, offsets: Int32Array, targets: Int32Array, skipped: number, parents: Int32Array) {
  for (let vertex = 0; vertex < count; vertex++) {
    const above = parents[parents[vertex]!]!;
    parents[vertex] = above;
    if (skipped >= 0 && above === parents[skipped]) continue;
    for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) link(parents, vertex, targets[edge]!);
  }
}

function electLeaders(count: number, indices: Int32Array, parents: Int32Array, leaders: Int32Array): void {
  for (let vertex = 0; vertex < count; vertex++) {
    const root = parents[parents[vertex]!]!;
    parents[vertex] = root;
    if (root === vertex || indices[vertex]! < indices[leaders[root]!]!) leaders[root] = vertex;
  }
}

function followLeaders(count: number, parents: Int32Array, leaders: Int32Array, given: Int32Array, labels: Int32Array) {
  for (let vertex = 0; vertex < count; vertex++) {
    const root = parents[vertex]!;
    labels[vertex] = root === vertex ? given[leaders[root]!]! : labels[root]!;
  }
}

/**
 * Lists the linked ghosts in `from..to`, and returns their number. `recent` remembers `slots` pairs of a root and a
 * label, a power of two, and a ghost whose pair is among them is left out.
 */
function listLinkedGhosts(
  from: number,
  to: number,
  parents: Int32Array,
  labels: Int32Array,
  recent: Int32Array,
  slots: number,
  list: Int32Array,
): number {
  let length = 0;
  for (let ghost = from; ghost < to; ghost++) {
    const root = parents[parents[ghost]!]!;
    if (root === ghost) continue;
    parents[ghost] = root;
    const label = labels[ghost]!;
    const slot = 2 * ((root + label) & (slots - 1));
    if (recent[slot] === root && recent[slot + 1] === label) continue;
    recent[slot] = root;
    recent[slot + 1] = label;
    list[length++] = ghost;
  }
  return length;
}

export const IN_JAVASCRIPT = { plantForest, linkOutside, electLeaders, followLeaders, listLinkedGhosts };

export const IN_C = `
static inline void linkTrees(i32 *parents, i32 a, i32 b) {
  for (i32 aboveA = parents[a], aboveB = parents[b]; aboveA != aboveB;) {
    if (aboveA > aboveB) {
      parents[a] = aboveB;
      if (a == aboveA) return;
      aboveA = parents[a = aboveA];
    } else {
      parents[b] = aboveA;
      if (b == aboveB) return;
      aboveB = parents[b = aboveB];
    }
  }
}

void plantForest(i32 count, const i32 *offsets, const i32 *targets, i32 edges, i32 *parents, i32 length) {
  for (i32 vertex = 0; vertex < length; vertex++) parents[vertex] = vertex;
  for (i64 vertex = 0; vertex < count; vertex++) {
    if (vertex + 48 < count) {
      __builtin_prefetch(targets + offsets[vertex + 48]);
      for (i64 edge = offsets[vertex + 16], k = 0; k < edges && edge < offsets[vertex + 17]; k++) {
        __builtin_prefetch(parents + targets[edge++], 1);
      }
    }
    for (i64 edge = offsets[vertex], k = 0; k < edges && edge < offsets[vertex + 1]; k++) {
      linkTrees(parents, vertex, targets[edge++]);
    }
  }
}

void linkOutside(i32 count, const i32 *offsets, const i32 *targets, i32 skipped, i32 *parents) {
  for (i64 vertex = 0; vertex < count; vertex++) {
    i32 above = parents[vertex] = parents[parents[vertex]];
    if (skipped >= 0 && above == parents[skipped]) continue;
    for (i64 edge = offsets[vertex]; edge < offsets[vertex + 1]; edge++) linkTrees(parents, vertex, targets[edge]);
  }
}

void electLeaders(i32 count, const i32 *indices, i32 *parents, i32 *leaders) {
  for (i64 vertex = 0; vertex < count; vertex++) {
    i32 root = parents[vertex] = parents[parents[vertex]];
    if (root == vertex || indices[vertex] < indices[leaders[root]]) leaders[root] = vertex;
  }
}

void followLeaders(i32 count, const i32 *parents, const i32 *leaders, const i32 *given, i32 *labels) {
  for (i64 vertex = 0; vertex < count; vertex++) {
    i32 root = parents[vertex];
    labels[vertex] = root == vertex ? given[leaders[root]] : labels[root];
  }
}

i32 listLinkedGhosts(i32 from, i32 to, i32 *parents, const i32 *labels, i32 *recent, i32 slots, i32 *list) {
  i32 length = 0;
  for (i64 ghost = from; ghost < to; ghost++) {
    i32 root = parents[ghost] = parents[parents[ghost]], *slot = recent + 2 * (((i64)root + labels[ghost]) & (slots - 1));
    if (root == ghost || (slot[0] == root && slot[1] == labels[ghost])) continue;
    slot[0] = root;
    slot[1] = labels[ghost];
    list[length++] = ghost;
  }
  return length;
}
`;
