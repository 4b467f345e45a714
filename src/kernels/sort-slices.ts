import { allocateToFill } from "./allocate";
import { identityOrder, type Slices } from "./slices";
import { NumberSorter } from "./sort-numbers";

/** The place of each byte value in an order of byte strings. */
export type Collation = Uint8Array;

export const BYTE_ORDER: Collation = Uint8Array.from({ length: 256 }, (_, byte) => byte);

/** Orders UTF-8 as `<` orders strings: U+E000 to U+FFFF (lead bytes EE and EF) come after the surrogate pairs. */
export const STRING_ORDER: Collation = BYTE_ORDER.map((byte) => (byte === 0xee || byte === 0xef ? byte + 16 : byte));

/** Six bytes and their count make an integer that a double holds exactly. */
const KEY_BYTES = 6;
const SMALL = 8;

/** Compares string `i` of `a` with string `j` of `b`, given that their first `depth` bytes are equal. */
export function compareSlices(a: Slices, i: number, b: Slices, j: number, collation: Collation, depth = 0): number {
  let left = a.bounds[2 * i]! + depth;
  let right = b.bounds[2 * j]! + depth;
  const leftEnd = a.bounds[2 * i + 1]!;
  const rightEnd = b.bounds[2 * j + 1]!;
  for (; left < leftEnd && right < rightEnd; left++, right++) {
    if (a.bytes[left] !== b.bytes[right]) return collation[a.bytes[left]!]! - collation[b.bytes[right]!]!;
  }
  return leftEnd - left - (rightEnd - right);
}

/** The indices of the strings in stable ascending order: sorts by six bytes as a number, and ties by the next six. */
export function sliceOrder(slices: Slices, collation: Collation): Int32Array {
  const order = identityOrder(slices.bounds.length / 2);
  const keys = allocateToFill(Float64Array, order.length);
  const sorter = new NumberSorter();
  const ties = [{ from: 0, to: order.length, depth: 0 }];
  for (let tie = ties.pop(); tie !== undefined; tie = ties.pop()) {
    const { from, to, depth } = tie;
    fillKeys(slices, collation, order, keys, from, to, depth);
    sorter.sort(keys, order, from, to);
    for (let start = from, end = from; start < to; start = end) {
      while (end < to && keys[end] === keys[start]) end++;
      if (end - start === 1 || keys[start]! % 8 < KEY_BYTES) continue;
      if (end - start > SMALL) ties.push({ from: start, to: end, depth: depth + KEY_BYTES });
      else insertionSort(slices, collation, order, start, end, depth + KEY_BYTES);
    }
  }
  return order;
}

function fillKeys(
  { bytes, bounds }: Slices,
  collation: Collation,
  order: Int32Array,
  keys: Float64Array,
  from: number,
  to: number,
  depth: number,
): void {
  for (let i = from; i < to; i++) {
    const start = bounds[2 * order[i]!]! + depth;
    const present = Math.min(KEY_BYTES, bounds[2 * order[i]! + 1]! - start);
    let high = 0;
    let low = 0;
    for (let k = 0; k < 3; k++) {
      high = (high << 8) | (k < present ? collation[bytes[start + k]!]! : 0);
      low = (low << 8) | (k + 3 < present ? collation[bytes[start + k + 3]!]! : 0);
    }
    keys[i] = high * 2 ** 27 + ((low << 3) | present);
  }
}

function insertionSort(
  slices: Slices,
  collation: Collation,
  order: Int32Array,
  from: number,
  to: number,
  depth: number,
): void {
  for (let i = from + 1; i < to; i++) {
    const index = order[i]!;
    let at = i;
    for (; at > from && compareSlices(slices, order[at - 1]!, slices, index, collation, depth) > 0; at--) {
      order[at] = order[at - 1]!;
    }
    order[at] = index;
  }
}
