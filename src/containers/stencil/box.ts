/** The indices from `start` up to `end` along each axis. Beyond an edge that wraps, they count on past the edge. */
export interface Box {
  readonly start: readonly number[];
  readonly end: readonly number[];
}

export const countsOf = ({ start, end }: Box): number[] => start.map((first, axis) => end[axis]! - first);

export const isEmpty = ({ start, end }: Box): boolean => start.some((first, axis) => first >= end[axis]!);

export function intersection(a: Box, b: Box): Box {
  return {
    start: a.start.map((first, axis) => Math.max(first, b.start[axis]!)),
    end: a.end.map((end, axis) => Math.min(end, b.end[axis]!)),
  };
}

/** `box` with other bounds along one axis. */
export function along(box: Box, axis: number, start: number, end: number): Box {
  return { start: box.start.with(axis, start), end: box.end.with(axis, end) };
}

export const modulo = (index: number, length: number): number => ((index % length) + length) % length;

/** How far `index` lies from `origin` in an array with these strides. */
export function distance(origin: readonly number[], index: readonly number[], strides: readonly number[]): number {
  let sum = 0;
  for (let axis = 0; axis < strides.length; axis++) sum += (index[axis]! - origin[axis]!) * strides[axis]!;
  return sum;
}

/** The cells of `box` at `start`, `start + stride` and so on, numbered from 0 at `start`. `first` is the first one's index. */
export function sampledBox(
  box: Box,
  { stride, start }: { readonly stride: readonly number[]; readonly start: readonly number[] },
): Box & { readonly first: readonly number[] } {
  const numbered = (index: readonly number[]) =>
    index.map((i, axis) => Math.max(0, Math.ceil((i - start[axis]!) / stride[axis]!)));
  const lowest = numbered(box.start);
  return { start: lowest, end: numbered(box.end), first: lowest.map((n, axis) => start[axis]! + n * stride[axis]!) };
}
