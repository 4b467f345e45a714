import { checkFlag, checkInteger, checkOptions } from "../../../actors/base/checks";
import { eachItem } from "../../formats/columns";
import { guarded } from "../callbacks/checks";
import { type Plan, storingPlan } from "../engine/plan";
import { evenSpan, layoutOf, rearrange, type Span } from "../exchange/rearrange";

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
  callback: (items: T[], index: number) => U,
  options: WindowOptions = {},
): Plan<U> {
  checkInteger(`${name}: size`, size, 1);
  const combine = guarded(`${name}: the callback`, callback);
  checkOptions(name, options, ["disjoint", "partial"]);
  const disjoint = checkFlag(`${name}: disjoint`, options.disjoint);
  const partial = checkFlag(`${name}: partial`, options.partial, disjoint);
  const step = disjoint ? size : 1;

  /** The results for the windows numbered `start` up to `end`. */
  function* results(items: Iterator<T>, { start, end }: Span): Generator<U> {
    let held: T[] = [];
    for (let index = start * step; index < end * step; index += step) {
      while (held.length < size) {
        const next = items.next();
        if (next.done) break;
        held.push(next.value);
      }
      const current = held;
      held = current.slice(step);
      yield combine(current, index);
    }
  }

  return storingPlan<U, T>(name, [input], async (stage, [store]) => {
    const layout = await layoutOf(stage, store!);
    const count = partial ? Math.ceil(layout.total / step) : Math.max(0, Math.floor((layout.total - size) / step) + 1);
    const mine = await rearrange(stage, store!, layout, { count, size, step });
    return stage.inBatches(results(eachItem<T>(mine.drain()), evenSpan(count, stage.rank, stage.size)));
  }).dependingOn(size, disjoint, partial);
}
