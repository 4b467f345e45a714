/** Up to here, inserting beats the cost of making a view and calling the native sort. */
const SHORT_ROW = 24;

/** Sorts the entries `from..to` of compressed rows in place, by target and then weight. */
export function sortRow(targets: Int32Array, weights: Float64Array | undefined, from: number, to: number): void {
  let ascending = from + 1;
  while (ascending < to && targets[ascending - 1]! < targets[ascending]!) ascending++;
  if (ascending >= to) return;
  if (to - from <= SHORT_ROW) insertionSort(targets, weights, from, to);
  else if (weights === undefined) targets.subarray(from, to).sort();
  else sortWeighted(targets.subarray(from, to), weights.subarray(from, to));
}

function insertionSort(targets: Int32Array, weights: Float64Array | undefined, from: number, to: number): void {
  for (let edge = from + 1; edge < to; edge++) {
    const target = targets[edge]!;
    const weight = weights === undefined ? 0 : weights[edge]!;
    let at = edge;
    for (; at > from && targets[at - 1]! >= target; at--) {
      if (targets[at - 1] === target && (weights === undefined || weights[at - 1]! <= weight)) break;
      targets[at] = targets[at - 1]!;
      if (weights !== undefined) weights[at] = weights[at - 1]!;
    }
    targets[at] = target;
    if (weights !== undefined) weights[at] = weight;
  }
}

/** Sorts 64-bit keys natively, with the target in the high half and the edge's old position in the low one. */
function sortWeighted(targets: Int32Array, weights: Float64Array): void {
  const keys = new BigUint64Array(targets.length);
  const halves = new Int32Array(keys.buffer);
  for (let i = 0; i < targets.length; i++) {
    halves[2 * i] = i;
    halves[2 * i + 1] = targets[i]!;
  }
  keys.sort();
  const unsorted = weights.slice();
  for (let i = 0; i < targets.length; i++) {
    weights[i] = unsorted[halves[2 * i]!]!;
    targets[i] = halves[2 * i + 1]!;
  }
  for (let from = 0, to = 1; to <= targets.length; to++) {
    if (to < targets.length && targets[to] === targets[from]) continue;
    if (to - from > 1) weights.subarray(from, to).sort();
    from = to;
  }
}
