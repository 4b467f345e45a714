/** The distributions that a transform passes through. An axis can be transformed in a distribution that does not cut it. */
import type { Layout } from "../containers/core/layout";
import { tensorLayout } from "../containers/tensor/distribution";
import { productOf } from "../partition/product";

export interface Stop {
  readonly layout: Layout;
  /** The axes to transform there. */
  readonly axes: readonly number[];
}

/** With this many indices for each location, the shares differ by at most a quarter. */
const ENOUGH_EACH = 4;

const isWhole = (layout: Layout, axis: number) => layout.axes[axis]!.size === 1;

/**
 * The next distribution, given the axes that are still `waiting` to be transformed. It cuts other axes if they have an
 * index for every location, and otherwise some waiting ones too. Early axes are cut first, so that rows stay long.
 */
function layoutFor(from: Layout, waiting: readonly number[]): Layout {
  const { lengths, locations, rank } = from;
  const indicesIn = (axes: readonly number[]) => productOf(axes.map((axis) => lengths[axis]!));
  const others = [...lengths.keys()].filter((axis) => !waiting.includes(axis) && lengths[axis]! > 1);
  for (const axis of waiting.slice(0, -1)) if (indicesIn(others) < locations) others.push(axis);
  if (others.length === 0) return from.whole(0);
  const cut: number[] = [];
  for (const axis of others.sort((a, b) => a - b)) {
    cut.push(axis);
    if (indicesIn(cut) % locations === 0 || indicesIn(cut) >= ENOUGH_EACH * locations) break;
  }
  return tensorLayout({ rank, size: locations }, lengths, { axes: cut });
}

/** The last two axes are fastest together, so the last waits for its neighbour if it is whole at that one's stop. */
function withPlanes(stops: Stop[]): Stop[] {
  const last = stops[0]!.layout.dimensions - 1;
  const [early, late] = [last, last - 1].map((axis) => stops.findIndex(({ axes }) => axes.includes(axis))) as [
    number,
    number,
  ];
  if (early < 0 || late <= early || !isWhole(stops[late]!.layout, last)) return stops;
  return stops.map(({ layout, axes }, k) => ({
    layout,
    axes: k === late ? [...axes, last] : axes.filter((axis) => axis !== last),
  }));
}

/** The route starts at `source` and ends at `goal`. Without a goal, it ends where the last axis is transformed. */
export function routeOf(source: Layout, axes: readonly number[], goal: Layout | undefined): Stop[] {
  const stops: Stop[] = [];
  let waiting = axes.filter((axis) => source.lengths[axis]! > 1);
  for (let layout = source; ; ) {
    stops.push({ layout, axes: waiting.filter((axis) => isWhole(layout, axis)) });
    waiting = waiting.filter((axis) => !isWhole(layout, axis));
    if (waiting.length === 0)
      return withPlanes(goal === undefined || goal.matches(layout) ? stops : [...stops, { layout: goal, axes: [] }]);
    const goalServes = goal !== undefined && waiting.every((axis) => isWhole(goal, axis));
    layout = goalServes ? goal : layoutFor(layout, waiting);
  }
}
