import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Batch, itemsOf } from "../../formats/columns";
import { balanced } from "../../partition/contiguous";
import type { Stage } from "../engine/stage";
import { FAN_OUT } from "../keys/cogroup";
import type { KeysOf } from "../keys/extract";
import type { Store } from "../storage/store";
import { evenSpan, type Span } from "./rearrange";
import { scatter } from "./scatter";
import { type Shuffle, shuffleBy } from "./shuffle";

/** What an index takes in the array that collects a span's results. */
const CELL_BYTES = 16;

/** Wraps a user's index function so that it refuses what is no position in `0..size`. */
export function checkedIndices(call: string, keysOf: KeysOf, size: number): KeysOf {
  return (batch) => {
    const keys = keysOf(batch);
    for (const index of itemsOf(keys)) {
      if (Number.isInteger(index) && (index as number) >= 0 && (index as number) < size) continue;
      throw new ArgumentError(
        `${call}: an index must be an integer from 0 to below the size ${size}; got ${show(index)}`,
      );
    }
    return keys;
  };
}

/** Gives each item the number of the even share of `span` that holds its index. */
function shareChooser(indicesOf: KeysOf, { start, end }: Span, shares: number): (batch: Batch) => Int32Array {
  const partition = balanced(end - start, shares);
  return (batch) => {
    const indices = itemsOf(indicesOf(batch)) as ArrayLike<number>;
    const choices = new Int32Array(indices.length);
    for (let i = 0; i < indices.length; i++) choices[i] = partition.find(indices[i]! - start);
    return choices;
  };
}

/** Sends each item to the location whose even share of `0..size` holds its index. */
export function shuffleByIndex(stage: Stage, indicesOf: KeysOf, size: number): Shuffle {
  return shuffleBy(stage, [shareChooser(indicesOf, { start: 0, end: size }, stage.size)]);
}

export interface IndexPart extends Span {
  readonly store: Store;
  /** Otherwise the part is one index, with more items than memory holds. */
  readonly fits: boolean;
}

/** Local. Cuts the items of `span` into parts that fit in memory, in index order. */
export function* partsByIndex(stage: Stage, store: Store, indicesOf: KeysOf, span: Span): Generator<IndexPart> {
  const width = span.end - span.start;
  const fits = store.unpackedBytes + CELL_BYTES * (width + store.length) <= stage.budget.workingBytes;
  if (fits || width <= 1) {
    yield { ...span, store, fits };
    store.dispose();
    return;
  }
  const parts = stage.stores(Math.min(FAN_OUT, width));
  const choose = shareChooser(indicesOf, span, parts.length);
  for (const block of store.drain()) scatter(block, choose(block), parts);
  for (const [index, part] of parts.entries()) {
    const { start, end } = evenSpan(width, index, parts.length);
    yield* partsByIndex(stage, part, indicesOf, { start: span.start + start, end: span.start + end });
  }
}
