import { type Batch, indexable, rangeOf } from "../../formats/columns";
import type { Stage } from "../engine/stage";
import type { Store } from "../storage/store";
import { exchange } from "./exchange";

/** Positions `start..end` of a dataset. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Where a dataset's items lie. */
export interface Layout {
  readonly total: number;
  /** By rank. */
  readonly spans: readonly Span[];
  readonly mine: Span;
}

/** Collective. `offset` is the position of the first item. */
export async function layoutOf(stage: Stage, store: Store, offset = 0): Promise<Layout> {
  let end = offset;
  const spans = (await stage.share(store.length)).map((length) => {
    end += length;
    return { start: end - length, end };
  });
  return { total: end - offset, spans, mine: spans[stage.rank]! };
}

/** The share of `rank` when `total` positions are dealt out evenly. The first ranks get the odd ones. */
export function evenSpan(total: number, rank: number, size: number): Span {
  const startOf = (part: number) => part * Math.floor(total / size) + Math.min(part, total % size);
  return { start: startOf(rank), end: startOf(rank + 1) };
}

/**
 * Collective. Gives each location the items at the positions that it wants, in order, and empties `store`.
 * Spans may overlap or leave gaps. A block that one span covers moves without being unpacked.
 */
export function rearrange<T>(stage: Stage, store: Store<T>, layout: Layout, wanted: (rank: number) => Span) {
  const outboxes = stage.stores<T>(stage.size);
  const spans = outboxes.map((_, rank) => wanted(rank));
  let position = layout.mine.start;
  return exchange(stage, outboxes, {
    blocks: store.drain(),
    route(block) {
      let opened: Batch<T> | undefined;
      for (const [rank, { start, end }] of spans.entries()) {
        const from = Math.max(0, start - position);
        const to = Math.min(block.length, end - position);
        if (to - from === block.length) outboxes[rank]!.pushBlock(block);
        else if (from < to) {
          opened ??= indexable<T>(block);
          outboxes[rank]!.push(rangeOf(opened, from, to));
        }
      }
      position += block.length;
    },
  });
}

/** Collective. The stores' items one dataset after another, with an equal number on each location. */
export async function concatEvenly<T>(stage: Stage, stores: readonly Store<T>[]): Promise<Store<T>> {
  const layouts: Layout[] = [];
  let total = 0;
  for (const store of stores) {
    layouts.push(await layoutOf(stage, store, total));
    total += layouts.at(-1)!.total;
  }
  const joined = stage.store<T>();
  for (const [index, store] of stores.entries()) {
    joined.absorb(await rearrange(stage, store, layouts[index]!, (rank) => evenSpan(total, rank, stage.size)));
  }
  return joined;
}
