import { specialise } from "../../actors/base/specialise";

/**
 * The indices of `keys` in the stable order of `compare`. Stretches that are in order already cost one comparison.
 * The engine's own sort calls its comparator from native code; here the comparator is inlined.
 */
export function mergeSortOrder<Key>(keys: ArrayLike<Key>, compare: (a: Key, b: Key) => number): Int32Array {
  return specialise(sortIndices, compare)(keys, compare);
}

function sortIndices<Key>(keys: ArrayLike<Key>, compare: (a: Key, b: Key) => number): Int32Array {
  const length = keys.length;
  const firstWidth = 8;
  let source = new Int32Array(length);
  let target = new Int32Array(length);
  for (let i = 0; i < length; i++) {
    const start = i - (i % firstWidth);
    let at = i;
    for (; at > start && compare(keys[source[at - 1]!]!, keys[i]!) > 0; at--) source[at] = source[at - 1]!;
    source[at] = i;
  }
  for (let width = firstWidth; width < length; width *= 2) {
    for (let start = 0; start < length; start += 2 * width) {
      const middle = Math.min(length, start + width);
      const end = Math.min(length, middle + width);
      let left = start;
      let right = middle;
      let at = start;
      if (middle < end && compare(keys[source[middle - 1]!]!, keys[source[middle]!]!) > 0) {
        while (left < middle && right < end) {
          target[at++] = compare(keys[source[left]!]!, keys[source[right]!]!) > 0 ? source[right++]! : source[left++]!;
        }
      }
      while (left < middle) target[at++] = source[left++]!;
      while (right < end) target[at++] = source[right++]!;
    }
    [source, target] = [target, source];
  }
  return source;
}
