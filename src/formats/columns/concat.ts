import { allocateToFill } from "../../kernels/allocate";
import { SliceTable } from "../../kernels/hash-table";
import { concatSlices } from "../../kernels/slices";
import {
  type Batch,
  type Block,
  type ColumnBlock,
  columnBlock,
  type DictionaryBlock,
  dictionaryBlock,
  type EncodedBlock,
  encodedBlock,
  isBlock,
  type NumberBlock,
  type SliceBlock,
  sliceBlock,
  withNulls,
} from "./block";
import { packAlike, packEncoded } from "./pack";
import { select, spellOut } from "./select";
import { arrayOf, collect } from "./unpack";

/** The items of all `batches` in one that can be indexed. Columns stay columns as far as the batches are alike. */
export function concatBatches(batches: readonly Batch[]): Batch {
  const filled = batches.filter((batch) => batch.length > 0);
  const share = (test: (batch: Batch) => boolean) =>
    filled.reduce((sum, each) => sum + (test(each) ? each.length : 0), 0);
  if (filled.every(isBlock) && share(hasSpans) > share(isTyped)) return concatEncoded(filled);
  if (!filled.some(isTyped)) return collect(filled);
  // A short batch may still be a plain array. Pack it first, or all the other batches would have to become objects too.
  const parts = filled.map((batch) => (isTyped(batch) ? batch : (packAlike(arrayOf(batch)) ?? batch)));
  const joined = parts.every(isTyped) ? concatBlocks(parts) : undefined;
  return joined ?? (filled.every(isBlock) ? concatEncoded(filled) : collect(parts));
}

const hasSpans = (batch: Batch): batch is Required<EncodedBlock> => "spans" in batch;

function concatEncoded(parts: readonly Block[]): Block {
  const blocks = parts.map((part) => (hasSpans(part) ? part : packEncoded(arrayOf(part))));
  return encodedBlock(concatSlices(blocks.map(({ bytes, spans }) => ({ bytes, bounds: spans! }))));
}

const isTyped = (batch: Batch): batch is Block => isBlock(batch) && batch.kind !== "encoded";

function concatBlocks(parts: readonly Block[]): Batch | undefined {
  const first = parts[0]!;
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (parts.some((part) => part.kind === "nullable")) return concatNullable(parts, length);
  if (parts.every((part) => part.kind === "dictionary" || part.kind === "text"))
    return concatText(parts as SliceBlock[], length);
  if (parts.some((part) => part.kind !== first.kind)) return undefined;
  if (first.kind === "columns") return concatColumns(parts as ColumnBlock[], length);
  if (parts.length === 1) return first;
  if (first.kind === "bytes") return sliceBlock("bytes", concatSlices(parts as SliceBlock[]));
  const values = allocateToFill((first as NumberBlock).values.constructor as Float64ArrayConstructor, length);
  let at = 0;
  for (const part of parts as NumberBlock[]) {
    values.set(part.values, at);
    at += part.length;
  }
  return { kind: first.kind, length, values } as Block;
}

function concatColumns(parts: readonly ColumnBlock[], length: number): Batch | undefined {
  const { names, columns } = parts[0]!;
  const isAlike = (part: ColumnBlock) => part.columns.length === columns.length && Bun.deepEquals(part.names, names);
  if (!parts.every(isAlike)) return undefined;
  const joined = columns.map((_, field) => concatBatches(parts.map((part) => part.columns[field]!)));
  return columnBlock(length, names, joined);
}

function concatNullable(parts: readonly Block[], length: number): Batch {
  const missing = new Uint8Array(length);
  const innerOf = (part: Block) => (part.kind === "nullable" ? part.inner : part);
  const isBlank = (part: Block) => part.kind === "nullable" && !part.missing.includes(0);
  const model = parts.find((part) => !isBlank(part));
  let at = 0;
  const inners = parts.map((part) => {
    if (part.kind === "nullable") missing.set(part.missing, at);
    at += part.length;
    // A part that is all nulls has no element type, so it gets placeholders of another part's type.
    return model !== undefined && isBlank(part) ? select(innerOf(model), new Int32Array(part.length)) : innerOf(part);
  });
  return withNulls(concatBatches(inners), missing);
}

function concatText(parts: readonly (DictionaryBlock | SliceBlock)[], length: number): Block {
  if (parts.length === 1) return parts[0]!;
  const entriesOf = (part: DictionaryBlock | SliceBlock) => (part.kind === "dictionary" ? part.entries : part);
  if (2 * parts.reduce((sum, part) => sum + entriesOf(part).length, 0) > length) {
    return sliceBlock("text", concatSlices(parts.map((part) => (part.kind === "dictionary" ? spellOut(part) : part))));
  }
  const table = new SliceTable();
  const entries: SliceBlock[] = [];
  const codes = allocateToFill(Int32Array, length);
  let at = 0;
  for (const part of parts) {
    const added: number[] = [];
    const ids = table.idsOf(entriesOf(part), added);
    if (added.length > 0) entries.push(select(entriesOf(part), Int32Array.from(added)) as SliceBlock);
    if (part.kind === "dictionary") recode(part.codes, ids, codes, at);
    else codes.set(ids, at);
    at += part.length;
  }
  return dictionaryBlock(codes, sliceBlock("text", concatSlices(entries)));
}

function recode(codes: Int32Array, ids: Int32Array, target: Int32Array, at: number): void {
  for (let i = 0; i < codes.length; i++) target[at + i] = ids[codes[i]!]!;
}
