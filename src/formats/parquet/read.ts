import { basename } from "node:path";
import type { Team } from "../../../actors/team/team";
import { type Batch, type ColumnBlock, columnBlock, isBlock, isNumbers, numberBlock, rangeOf } from "../columns";
import { type Column, lacksValue } from "../columns/reading/schema";
import { rememberOrder } from "../csv/column-order";
import { FormatError } from "../errors";
import { shareFiles } from "../sources/share-files";
import { type ConverterOf, chooseForms } from "./choose-forms";
import { isFlat } from "./fields";
import { readFlat } from "./flat";
import { readNested } from "./nested";
import type { TypedColumns } from "./options";
import { filesBelow, findPartitions, isMarker, parseKeys, repeated } from "./partitions";
import { detach, Scratch } from "./scratch";
import { type RowSpan, shareRows } from "./spans";

/** Small enough that a batch stays in the cache, and is freed by the engine's cheap collection of young objects. */
const MAX_BATCH_ROWS = 1 << 14;

/**
 * Collective. This location's share of the rows of some Parquet files, as batches of columns. `wanted` are the only
 * columns that will be looked at, if that is known.
 */
export async function shareParquet(
  team: Team,
  names: readonly string[],
  named: readonly string[] | undefined,
  typed: TypedColumns,
  wanted: ReadonlySet<string> | undefined,
): Promise<Iterable<Batch>> {
  const listed = await shareFiles(team, names, (file) => ({ ...file, packing: undefined }), filesBelow);
  const files = listed.filter(({ path }) => !isMarker(basename(path)) || names.includes(path));
  const paths = files.map(({ path }) => path);
  const partitions = findPartitions(names, paths);
  const chosen =
    named === undefined && typed.size === 0 ? undefined : [...new Set([...(named ?? []), ...typed.keys()])];

  const { columns, spans } = await shareRows(
    team,
    files,
    chosen?.filter((name) => !partitions.values.has(name)),
  );
  const all = chosen ?? [...new Set([...columns, ...partitions.below])];
  rememberOrder(team.parent, all);
  const read = all.filter((name) => wanted?.has(name) ?? true);
  const converterOf = await chooseForms(team, spans, read, typed);
  const keys = new Map<string, unknown[]>();
  for (const name of read) {
    const texts = partitions.values.get(name);
    if (texts !== undefined) keys.set(name, parseKeys(name, texts, paths, typed.get(name)?.kind));
  }
  const scratches = read.map(() => new Scratch());
  return spans.values().flatMap((span) =>
    readSpan(span, read, keys, converterOf, scratches).map((batch) => {
      const settled = batch.columns.map((column, at) =>
        withoutNulls(column, typed.get(read[at]!), span.parquet.file.path),
      );
      return columnBlock(batch.length, read, settled);
    }),
  );
}

/** In a column whose type has no `?`, a null is NaN if it is of numbers, and an error if not. */
function withoutNulls(batch: Batch, column: Column | undefined, path: string): Batch {
  if (column === undefined || column.isNullable || !isBlock(batch) || batch.kind !== "nullable") return batch;
  if (column.kind !== "number") throw new FormatError(path, undefined, lacksValue(column));
  const values = isNumbers(batch.inner) ? batch.inner.values : undefined;
  return numberBlock(new Float64Array(batch.length).map((_, row) => (batch.missing[row] ? Number.NaN : values![row]!)));
}

/** The columns' pages end at different rows, so a batch ends wherever one of them does. */
function* readSpan(
  span: RowSpan,
  names: readonly string[],
  keys: Map<string, unknown[]>,
  converterOf: ConverterOf,
  scratches: readonly Scratch[],
): Generator<ColumnBlock> {
  const { parquet, group, from, to } = span;
  const cursors = names.map((name, at) => {
    const leaf = parquet.columns.get(name);
    if (leaf === undefined) return undefined;
    const chunk = { file: parquet.file, group, leaf };
    const batches = isFlat(leaf)
      ? readFlat({ ...chunk, scratch: scratches[at] }, converterOf(parquet, leaf), from, to)
      : readNested(chunk, (each) => converterOf(parquet, each), from, to);
    return { batches, batch: [] as Batch, used: 0 };
  });
  for (let row = from; row < to; ) {
    let length = Math.min(to - row, MAX_BATCH_ROWS);
    for (const cursor of cursors) {
      if (cursor === undefined) continue;
      if (cursor.used === cursor.batch.length) Object.assign(cursor, { batch: cursor.batches.next().value, used: 0 });
      length = Math.min(length, cursor.batch.length - cursor.used);
    }
    const columns = cursors.map((cursor, at) => {
      if (cursor === undefined) return repeated(keys.get(names[at]!)![span.index], length);
      cursor.used += length;
      return detach(rangeOf(cursor.batch, cursor.used - length, cursor.used));
    });
    yield columnBlock(length, names, columns);
    row += length;
  }
}
