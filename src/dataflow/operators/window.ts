import { checkFlag, checkInteger, checkOptions } from "../../../actors/base/checks";
import { eachItem } from "../../formats/columns";
import { checkCallback } from "../engine/callbacks";
import { type Plan, storingPlan } from "../engine/plan";
import { layoutOf, rearrange, type Span } from "../exchange/rearrange";

export interface WindowOptions {
  /** Whether each window starts where the one before ended, not one item later. Default: false. */
  disjoint?: boolean;
  /** Whether the shorter windows at the end count too. Default: true for disjoint windows, false for sliding ones. */
  partial?: boolean;
}

export function window<T, U>(
  name: string,
  input: Plan<T>,
  size: number,
  combine: (items: T[], index: number) => U,
  options: WindowOptions = {},
): Plan<U> {
  checkInteger(`${name}: size`, size, 1);
  checkCallback(`${name}: the callback`, combine);
  checkOptions(name, options, ["disjoint", "partial"]);
  const disjoint = checkFlag(`${name}: disjoint`, options.disjoint);
  const partial = checkFlag(`${name}: partial`, options.partial, disjoint);
  const step = disjoint ? size : 1;

  function* results(items: Iterator<T>, { start, end }: Span): Generator<U> {
    let held: T[] = [];
    for (let index = start; index < end; index += step) {
      while (held.length < size) {
        const next = items.next();
        if (next.done) break;
        held.push(next.value);
      }
      if (held.length < size && !partial) return;
      const current = held;
      held = current.slice(step);
      yield combine(current, index);
    }
  }

  return storingPlan<U, T>(name, [input], async (stage, [store]) => {
    const layout = await layoutOf(stage, store!);
    // A location makes the windows that start among its items, and fetches only what the last of them overhangs.
    const starts = layout.spans.map(({ start, end }) => ({ start: Math.ceil(start / step) * step, end }));
    const mine = await rearrange(stage, store!, layout, (rank) => {
      const { start, end } = starts[rank]!;
      return { start, end: start < end ? Math.floor((end - 1) / step) * step + size : start };
    });
    return stage.inBatches(results(eachItem<T>(mine.drain()), starts[stage.rank]!));
  }).dependingOn(size, disjoint, partial);
}
