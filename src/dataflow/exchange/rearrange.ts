import { type Batch, indexable, rangeOf } from "../../formats/columns";
import { balanced } from "../../partition/contiguous";
import type { Stage } from "../engine/stage";
import type { Store } from "../storage/store";
import { Dispatch } from "./dispatch";

/** Positions `start..end` of a dataset. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Where this location's items lie among all. */
export interface Layout {
  readonly total: number;
  readonly mine: Span;
}

/** Collective. `offset` is the position of the first item. */
export async function layoutOf(stage: Stage, { length }: { length: number }, offset = 0): Promise<Layout> {
  const total = await stage.total(length);
  const end = offset + (await stage.gang.scan(length, (some, more) => some + more));
  return { total, mine: { start: end - length, end } };
}

/** The share of `rank` when `total` positions are dealt out evenly. The first ranks get the odd ones. */
export function evenSpan(total: number, rank: number, size: number): Span {
  const startOf = (part: number) => part * Math.floor(total / size) + Math.min(part, total % size);
  return { start: startOf(rank), end: startOf(rank + 1) };
}

/** `count` windows of `size` positions, each starting `step` after the one before. */
export interface Windows {
  readonly count: number;
  readonly size: number;
  readonly step: number;
}

/**
 * Collective. Deals out the windows evenly, gives each location the items that its own cover, in order, and empties
 * `store`. A block that one location needs whole moves without being unpacked.
 */
export function rearrange<T>(stage: Stage, store: Store<T>, layout: Layout, { count, size, step }: Windows) {
  const dispatch = new Dispatch<T>(stage);
  const shares = balanced(count, stage.size);
  let position = layout.mine.start;
  return dispatch.deliver({
    blocks: store.drain(),
    route(block) {
      const first = Math.max(0, Math.ceil((position - size + 1) / step));
      const last = Math.min(count - 1, Math.floor((position + block.length - 1) / step));
      let opened: Batch<T> | undefined;
      for (let window = first; window <= last; ) {
        const rank = shares.find(window);
        const { start, end } = evenSpan(count, rank, stage.size);
        const from = Math.max(0, start * step - position);
        const to = Math.min(block.length, (end - 1) * step + size - position);
        if (to - from === block.length) dispatch.outbox(rank).pushBlock(block);
        else {
          opened ??= indexable<T>(block);
          dispatch.outbox(rank).push(rangeOf(opened, from, to));
        }
        window = end;
      }
      position += block.length;
    },
  });
}

/** Collective. The stores' items one dataset after another, with an equal number on each location. */
export async function concatEvenly<T>(stage: Stage, stores: readonly Store<T>[]): Promise<Store<T>> {
  const layouts: Layout[] = [];
  let count = 0;
  for (const store of stores) {
    layouts.push(await layoutOf(stage, store, count));
    count += layouts.at(-1)!.total;
  }
  const joined = stage.store<T>();
  for (const [index, store] of stores.entries()) {
    joined.absorb(await rearrange(stage, store, layouts[index]!, { count, size: 1, step: 1 }));
  }
  return joined;
}
