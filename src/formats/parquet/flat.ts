import { allocateBytes } from "../../kernels/slices";
import {
  type Batch,
  booleanBlock,
  dictionaryBlock,
  isBlock,
  isNumbers,
  isSlices,
  type NumberBlock,
  numberBlock,
  rangeOf,
  select,
  selectIntegers,
  sliceBlock,
  withNulls,
} from "../columns";
import type { Stored } from "./encodings";
import { nativePages } from "./native";
import { type Chunk, type Page, readPages } from "./pages";
import type { Allocate } from "./scratch";

/** Local. Rows `from..to` of a column with one value a row, a batch for each page. */
export function* readFlat(
  chunk: Chunk,
  convert: (stored: Stored) => Batch,
  from: number,
  to: number,
): Generator<Batch> {
  for (const page of readPages(chunk, convert, from)) {
    yield rangeOf(
      batchOf(page, chunk.scratch?.values),
      Math.max(0, from - page.first),
      Math.min(page.length, to - page.first),
    );
    if (page.first + page.length >= to) return;
  }
}

/** Looks codes up in the page's dictionary. Strings are left as codes, with the dictionary beside them. */
function lookUp(values: Batch, codes: Int32Array, allocate = allocateBytes): Batch {
  if (isBlock(values) && values.kind === "text" && values.length <= codes.length) return dictionaryBlock(codes, values);
  const native = isNumbers(values) ? nativePages(8 * codes.length) : undefined;
  if (native === undefined) return select(values, codes);
  const room = allocate(8 * codes.length);
  native.look_up((values as NumberBlock).values, codes, codes.length, room);
  return numberBlock(new Float64Array(room.buffer, room.byteOffset, codes.length));
}

/** The values that are present, in order. */
export function presentValues({ values, codes }: Page<Batch>, allocate?: Allocate): Batch {
  return codes === undefined ? values : lookUp(values, codes, allocate);
}

function batchOf(page: Page<Batch>, allocate: Allocate | undefined): Batch {
  const { length, definitions, values, codes } = page;
  if (definitions === undefined) return presentValues(page, allocate);
  const missing = new Uint8Array(length);
  // For each row, the index of its value among those that are present. A null gets index 0 as a placeholder.
  const places = new Int32Array(length);
  let present = 0;
  for (let row = 0; row < length; row++) {
    if (definitions[row] === 0) missing[row] = 1;
    else places[row] = present++;
  }
  if (present === 0) return withNulls(booleanBlock(new Uint8Array(length)), missing);
  if (codes !== undefined) return withNulls(lookUp(values, selectIntegers(codes, places)), missing);
  if (!isSlices(values)) return withNulls(select(values, places), missing);
  const bounds = new Int32Array(2 * length);
  for (let row = 0, end = 0; row < length; row++) {
    bounds[2 * row] = missing[row] ? end : values.bounds[2 * places[row]!]!;
    end = missing[row] ? end : values.bounds[2 * places[row]! + 1]!;
    bounds[2 * row + 1] = end;
  }
  return withNulls(sliceBlock(values.kind, { bytes: values.bytes, bounds }), missing);
}
