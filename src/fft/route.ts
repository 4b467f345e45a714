/** The distributions that a transform passes through. An axis is transformed where no location has only a part of it. */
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

/** Keeps as many of `waiting` whole as leaves work for every location. It cuts early axes, so that rows stay long. */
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

/** Starts at `source`. It ends at `goal`, or with none, wherever the last axis is transformed. */
export function routeOf(source: Layout, axes: readonly number[], goal: Layout | undefined): Stop[] {
  const stops: Stop[] = [];
  let waiting = axes.filter((axis) => source.lengths[axis]! > 1);
  for (let layout = source; ; ) {
    stops.push({ layout, axes: waiting.filter((axis) => isWhole(layout, axis)) });
    waiting = waiting.filter((axis) => !isWhole(layout, axis));
    if (waiting.length === 0)
      return goal === undefined || goal.matches(layout) ? stops : [...stops, { layout: goal, axes: [] }];
    const goalServes = goal !== undefined && !goal.replicated && waiting.every((axis) => isWhole(goal, axis));
    layout = goalServes ? goal : layoutFor(layout, waiting);
  }
}
