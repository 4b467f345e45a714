import { checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError, LimitError } from "../../../actors/base/errors";
import { balanced } from "../../partition/contiguous";
import { Partition1D } from "../../partition/partition";
import { productOf } from "../../partition/product";
import { checkCovers, type Mapped, mapperOf, type Place, ranksOfCells, sharedLayout } from "../core/distribution";
import { alongAxes, firstRanks, Layout } from "../core/layout";

/**
 * `"slabs"` cut the first axis, `"pencils"` the first two and `"blocks"` all; `{ axes }` names those to cut.
 * A list has a partition for each axis, and the ranks fill the grid of their parts in row-major order.
 */
export type TensorDistribution =
  | "slabs"
  | "pencils"
  | "blocks"
  | "replicated"
  | { readonly axes: readonly number[] }
  | readonly Partition1D[]
  | Mapped<readonly Partition1D[]>;

/** The same limit as NumPy 1 has. A stencil's C nests a loop for each axis. */
const MAX_AXES = 32;

export function checkShape(call: string, shape: unknown): number[] {
  if (!Array.isArray(shape) || shape.length === 0) {
    throw new ArgumentError(
      `${call}: the shape must list the length of each axis, such as [4, 5, 6]; got ${show(shape)}`,
    );
  }
  if (shape.length > MAX_AXES) throw new LimitError(`${call}: ${shape.length} axes exceed the limit of ${MAX_AXES}`);
  const lengths = Array.from(shape, (length, axis) => checkInteger(`${call}: shape[${axis}]`, length, 0));
  if (Number.isSafeInteger(productOf(lengths.filter((length) => length > 0)))) return lengths;
  throw new LimitError(`${call}: the shape ${lengths.join(" x ")} has more than 2^53 elements`);
}

function primeFactors(number: number): number[] {
  const factors: number[] = [];
  for (let rest = number, prime = 2; rest > 1; prime++) for (; rest % prime === 0; rest /= prime) factors.push(prime);
  return factors;
}

/** Uses every location. Each prime factor, the largest first, cuts the axis whose parts are then the longest. */
function cutAlong(cut: readonly number[], lengths: readonly number[], locations: number): Partition1D[] {
  const parts = lengths.map(() => 1);
  const partLength = (axis: number) => lengths[axis]! / parts[axis]!;
  for (const prime of primeFactors(locations).reverse()) {
    parts[cut.reduce((best, axis) => (partLength(axis) > partLength(best) ? axis : best))]! *= prime;
  }
  return lengths.map((length, axis) => balanced(length, parts[axis]!));
}

/** The axes to cut, for a distribution that only names them. Undefined if it gives the partitions itself. */
function axesToCut(distribution: TensorDistribution, count: number): readonly number[] | undefined {
  const all = Array.from({ length: count }, (_, axis) => axis);
  if (distribution === "slabs") return [0];
  if (distribution === "pencils") return all.slice(0, 2);
  if (distribution === "blocks") return all;
  const axes = (distribution as { axes?: unknown } | null)?.axes;
  if (axes === undefined) return undefined;
  checkOptions("distribution", distribution, ["axes"]);
  if (!Array.isArray(axes) || axes.length === 0) {
    throw new ArgumentError(`distribution: axes must list the axes to cut, such as [1]; got ${show(axes)}`);
  }
  return Array.from(axes, (axis) => checkInteger("distribution: an axis", axis, 0, count - 1));
}

function mappedOf(
  distribution: unknown,
  lengths: readonly number[],
  locations: number,
): Mapped<readonly Partition1D[]> {
  const mapped = (Array.isArray(distribution) ? { partition: distribution } : distribution) as Mapped<
    Partition1D[]
  > | null;
  const axes = mapped?.partition;
  if (!(Array.isArray(axes) && axes.length === lengths.length && axes.every((axis) => axis instanceof Partition1D))) {
    throw new ArgumentError(
      'distribution must be "slabs", "pencils", "blocks", "replicated", { axes }, ' +
        `a list of ${lengths.length} one-dimensional partitions, or { partition, mapper }; got ${show(distribution)}`,
    );
  }
  checkOptions("distribution", mapped, ["partition", "mapper"]);
  for (const [axis, partition] of axes.entries()) checkCovers(partition, lengths[axis]!, `indices along axis ${axis}`);
  const sizes = axes.map(({ size }) => size);
  if (productOf(sizes) <= locations) return mapped!;
  throw new ArgumentError(
    `distribution: a grid of ${sizes.join(" x ")} parts needs more than the ${locations} locations; ` +
      "join parts along an axis with mapParts",
  );
}

/** `lengths` have been checked. */
export function tensorLayout(
  place: Place,
  lengths: readonly number[],
  distribution: TensorDistribution = "slabs",
): Layout {
  const { rank, size } = place;
  const along = (axes: readonly Partition1D[], ranks: readonly number[] | undefined) =>
    new Layout({ rank, locations: size, ...alongAxes(axes), ranks });
  if (distribution === "replicated") {
    return sharedLayout(place, lengths, distribution, () =>
      along(
        lengths.map((length) => balanced(length, 1)),
        undefined,
      ),
    );
  }
  const cut = axesToCut(distribution, lengths.length);
  if (cut !== undefined) {
    return sharedLayout(place, lengths, `axes ${cut}`, () => along(cutAlong(cut, lengths, size), firstRanks(size)));
  }
  const { partition, mapper } = mappedOf(distribution, lengths, size);
  return along(partition, ranksOfCells("tensor", productOf(partition.map((axis) => axis.size)), size, mapper));
}

export function tensorDistributionOf(layout: Layout): TensorDistribution {
  return layout.replicated ? "replicated" : { partition: [...layout.axes], ...mapperOf(layout) };
}
