/** Four sums, so that the additions do not wait for each other. */
export function localDot(a: Float64Array, b: Float64Array): number {
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  let i = 0;
  for (; i + 3 < a.length; i += 4) {
    s0 += a[i]! * b[i]!;
    s1 += a[i + 1]! * b[i + 1]!;
    s2 += a[i + 2]! * b[i + 2]!;
    s3 += a[i + 3]! * b[i + 3]!;
  }
  for (; i < a.length; i++) s0 += a[i]! * b[i]!;
  return s0 + s1 + (s2 + s3);
}

/** y = beta y + alpha x. */
export function combine(y: Float64Array, beta: number, x: Float64Array, alpha: number): void {
  for (let i = 0; i < y.length; i++) y[i] = beta * y[i]! + alpha * x[i]!;
}

/** The largest absolute value. NaN if any entry is. */
export function largestOf(values: Float64Array): number {
  let largest = 0;
  for (let at = 0; at < values.length; at++) largest = Math.max(largest, Math.abs(values[at]!));
  return largest;
}

/** `values` times `factor`, in `into` or in new memory. */
export function times(values: Float64Array, factor: number, into: Float64Array = new Float64Array(values.length)) {
  for (let i = 0; i < values.length; i++) into[i] = factor * values[i]!;
  return into;
}

/** A power of two within a factor of two of `size`, which like its inverse is a normal number. 1 for 0. */
export function powerOfTwoNear(size: number): number {
  return size === 0 ? 1 : 2 ** Math.max(-1022, Math.min(1022, Math.round(Math.log2(size))));
}

/** The squares are taken after dividing by `scale`, the largest entry, so that they neither overflow nor vanish. */
export function sumOfSquares(values: Float64Array, scale: number): number {
  let squares = 0;
  for (let at = 0; at < values.length; at++) squares += (values[at]! / scale) ** 2;
  return squares;
}
