import { checkFunction } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { repeat } from "../combinators";
import type { Skeleton } from "../core/skeleton";
import type { Point } from "../dependency";
import { elementary } from "../elementary";
import { isPowerOfTwo, treeHeight } from "../spans/span";

/** Where one call of a butterfly's operator stands. */
export interface Exchange {
  readonly index: number;
  /** The index of the other value. It differs from `index` in one bit, the highest at level 0. */
  readonly partner: number;
  readonly level: number;
}

const partnerOf = ({ index, size, level }: Point) => index ^ (size >> (level + 1));

/** `log2(size)` levels, in each of which a point becomes `op` of itself and its partner. `size` must be a power of two. */
export function butterfly<T>(op: (own: T, other: T, exchange: Exchange) => T): Skeleton<T, T, "same"> {
  checkFunction("butterfly: the operator", op);
  const level = elementary({
    name: "butterfly",
    inputs: (point) => [point.index, partnerOf(point)],
    consumers: (_producer, input) => (input === 0 ? 2 : 0),
    work: ([own, other]: T[], point) =>
      op(own!, other!, { index: point.index, partner: partnerOf(point), level: point.level }),
  });
  return repeat(level, (size) => {
    if (size === 0 || isPowerOfTwo(size)) return treeHeight(size);
    throw new ArgumentError(`butterfly: the number of points must be a power of two; got ${size}`);
  });
}
