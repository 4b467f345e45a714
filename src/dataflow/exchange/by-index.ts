import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Batch, itemsOf } from "../../formats/columns";
import { balanced } from "../../partition/contiguous";
import type { Stage } from "../engine/stage";
import type { KeysOf } from "../keys/keyed";
import type { Store } from "../storage/store";
import { evenSpan, type Span } from "./rearrange";
import { cutUp, FAN_OUT } from "./scatter";
import { type Shuffle, shuffleBy } from "./shuffle";

/** The bytes for each index in the array that collects a span's results. */
const CELL_BYTES = 16;

/** Refuses what is no position in `0..size`. */
export function checkIndices(call: string, indices: Batch, size: number): Batch {
  const values = itemsOf(indices);
  for (let i = 0; i < values.length; i++) {
    const index = values[i] as number;
    if (Number.isInteger(index) && index >= 0 && index < size) continue;
    throw new ArgumentError(
      `${call}: an index must be an integer from 0 to below the size ${size}; got ${show(index)}`,
    );
  }
  return indices;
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
  return shuffleBy(stage, shareChooser(indicesOf, { start: 0, end: size }, stage.size));
}

export interface IndexPart extends Span {
  readonly store: Store;
  /** False only if the part is a single index with more items than memory holds. */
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
  const count = Math.min(FAN_OUT, width);
  const parts = cutUp(stage, store, count, shareChooser(indicesOf, span, count));
  for (const [index, part] of parts.entries()) {
    const { start, end } = evenSpan(width, index, parts.length);
    yield* partsByIndex(stage, part, indicesOf, { start: span.start + start, end: span.start + end });
  }
}
