import { BlockDomain, type Domain, range } from "./domain";
import { Partition1D } from "./partition";
import { DomainBuilder } from "./runs";

export const productOf = (factors: readonly number[]): number => factors.reduce((a, b) => a * b, 1);

/** The distance between neighbours along each axis of a dense row-major array. */
export function stridesOf(lengths: readonly number[]): number[] {
  const strides = lengths.map(() => 1);
  for (let axis = lengths.length - 2; axis >= 0; axis--) strides[axis] = strides[axis + 1]! * lengths[axis + 1]!;
  return strides;
}

/** The row-major position of `index`. */
export function flatten(index: readonly number[], lengths: readonly number[]): number {
  let position = 0;
  for (let axis = 0; axis < lengths.length; axis++) position = position * lengths[axis]! + index[axis]!;
  return position;
}

/** The reverse of `flatten`. */
export function unflatten(position: number, lengths: readonly number[]): number[] {
  const index = lengths.map(() => 0);
  for (let axis = lengths.length - 1, rest = position; axis >= 0; axis--) {
    index[axis] = rest % lengths[axis]!;
    rest = Math.floor(rest / lengths[axis]!);
  }
  return index;
}

/** Every way to take one item from each list, the last varying fastest. */
export function combinations<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>((heads, list) => heads.flatMap((head) => list.map((item) => [...head, item])), [[]]);
}

/** The numbers `a * length + b`, for each `a` of `outer` and `b` of `inner`. */
export function pairsOf(outer: Domain, inner: Domain, length: number): Domain {
  const size = outer.size * inner.size;
  if (size === 0) return new BlockDomain(0, 0);
  if (outer.isRange && inner.isRange)
    return new BlockDomain(outer.start * length + inner.start, size, inner.size, length);
  const builder = new DomainBuilder();
  for (const a of outer)
    inner.forEachRun((_offset, count, first, step) => builder.add(a * length + first, count, step));
  return builder.build();
}

function pairUp(outer: Partition1D, inner: Partition1D): Partition1D {
  const domains = new Map<number, Domain>();
  return new Partition1D({
    size: outer.size * inner.size,
    whole: range(0, outer.length * inner.length),
    domain(part) {
      const domain =
        domains.get(part) ??
        pairsOf(outer.domain(Math.floor(part / inner.size)), inner.domain(part % inner.size), inner.length);
      if (!(domain instanceof BlockDomain)) domains.set(part, domain);
      return domain;
    },
    find: (index) => outer.find(Math.floor(index / inner.length)) * inner.size + inner.find(index % inner.length),
  });
}

/** One or more axes as a single one. Indices and parts are both numbered in row-major order. */
export function flattened(axes: readonly Partition1D[]): Partition1D {
  return axes.reduce(pairUp);
}
