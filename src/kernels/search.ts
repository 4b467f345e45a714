/** The first position in `from..to` of an ascending column whose value is not below `value`. */
export function lowerBound<T>(sorted: ArrayLike<T>, value: T, from = 0, to = sorted.length): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The position of `value` in `from..to` of an ascending column, or -1. */
export function positionIn<T>(sorted: ArrayLike<T>, value: T, from = 0, to = sorted.length): number {
  const position = lowerBound(sorted, value, from, to);
  return position < to && sorted[position] === value ? position : -1;
}
