// Files hold elements in row-major order. A container that is distributed otherwise is moved into that order one slab
// at a time, which bounds the extra memory.
import { alongAxes, type Layout } from "../../containers/core/layout";
import { range } from "../../partition/domain";
import { Partition1D } from "../../partition/partition";
import { windowOf } from "../../partition/window";

const MOST_SLABS = 32;
/** Every location writes a file for each slab, so slabs must not be small. */
const LEAST_ELEMENTS_IN_SHARE = 2 ** 20;

/** Some consecutive indices of the first axis, as a container of their own. */
export interface Slab {
  readonly layout: Layout;
  /** The row-major index of its first element in the whole. */
  readonly first: number;
  /** Its elements' place in the location's array. */
  readonly from: number;
  readonly to: number;
}

export function* slabsOf(whole: Layout, leastInShare = LEAST_ELEMENTS_IN_SHARE): Generator<Slab> {
  const [axis, ...others] = whole.axes as [Partition1D, ...Partition1D[]];
  const own = whole.localAxes[0]!;
  const most = Math.min(MOST_SLABS, axis.length / whole.locations, whole.size / whole.locations / leastInShare);
  if (most < 2) return yield { layout: whole, first: 0, from: 0, to: whole.localSize };
  const localWidth = own.size === 0 ? 0 : whole.localSize / own.size;
  // The step is a multiple of the number of parts, so that each slab of a cyclic axis is cyclic in the same way.
  const step = Math.ceil(axis.length / Math.floor(most) / axis.size) * axis.size;
  for (let start = 0; start < axis.length; start += step) {
    const end = Math.min(axis.length, start + step);
    const cut = new Partition1D({
      size: axis.size,
      whole: range(0, end - start),
      ...(axis.blockSize === 1 && { blockSize: 1 }),
      domain: (part) => windowOf(axis.domain(part), start, end, start),
      find: (index) => axis.find(index + start),
    });
    const layout = whole.with({ ...alongAxes([cut, ...others]), dimensions: whole.dimensions });
    const first = start * (whole.size / axis.length);
    yield { layout, first, from: own.countBelow(start) * localWidth, to: own.countBelow(end) * localWidth };
  }
}
