import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray } from "../../../actors/base/typed-array";
import { collect } from "../../formats/columns";
import type { Start } from "../engine/plan";
import { concatEvenly, layoutOf } from "../exchange/rearrange";

/** A location's part of a dataset that is spread as a container is by default. */
export interface EvenShare<T> {
  readonly items: readonly T[];
  /** The position of the first. */
  readonly start: number;
  readonly total: number;
  /** The length of each item, if they are rows. */
  readonly width: number;
}

export function evenShare<T>({ areRows }: { areRows: boolean }): Start<EvenShare<T>> {
  return (stage) => {
    const store = stage.store<T>();
    return {
      sinks: [store],
      async finish() {
        const mine = await concatEvenly(stage, [store]);
        const layout = await layoutOf(stage, mine);
        const items = collect<T>(mine.drain());
        // Rank 0 has the first item, if there is one.
        const width = await stage.team.decide(() => (areRows && items.length > 0 ? widthOf(items[0]) : 0));
        const odd = areRows ? items.find((row) => widthOf(row) !== width) : undefined;
        if (odd !== undefined)
          throw new ArgumentError(`toDMatrix: every row must have ${width} elements; got ${show(odd)}`);
        return { items, start: layout.mine.start, total: layout.total, width };
      },
    };
  };
}

function widthOf(row: unknown): number {
  if (Array.isArray(row) || isTypedArray(row)) return row.length;
  throw new ArgumentError(`toDMatrix: every item must be a row, as an array; got ${show(row)}`);
}
