import type { RowGroup } from "hyparquet";
import type { Team } from "../../../actors/team/team";
import type { StoredFile } from "../byte-source";
import { listNames } from "../csv/dialects";
import { FormatError, quote } from "../errors";
import { annotationOf, type Field } from "./fields";
import { type ParquetFile, readFooter } from "./footer";

/** Rows `from..to` of one row group. */
export interface RowSpan {
  readonly parquet: ParquetFile;
  /** The file's place among all. */
  readonly index: number;
  readonly group: RowGroup;
  readonly from: number;
  readonly to: number;
}

const holdsVariant = (field: Field): boolean => annotationOf(field) === "VARIANT" || field.children.some(holdsVariant);

/**
 * Collective. The first file's columns, and an equal share of all rows. Each location reads some footers to count rows,
 * and then those of its own rows. Every file must have the `needed` columns, or without those, the same as the first.
 */
export async function shareRows(
  team: Team,
  files: readonly StoredFile[],
  needed: readonly string[] | undefined,
): Promise<{ columns: readonly string[]; spans: RowSpan[] }> {
  const footers = new Map<number, ParquetFile>();
  const footerOf = (index: number) => footers.getOrInsertComputed(index, () => readFooter(files[index]!));
  const columns = files.length === 0 ? [] : [...footerOf(0).columns.keys()];
  const shareOf = (total: number) => [team.rank, team.rank + 1].map((rank) => Math.ceil((total * rank) / team.size));

  const [firstFile, endFile] = shareOf(files.length) as [number, number];
  const own = files.slice(firstFile, endFile).map((_, at) => {
    const parquet = footerOf(firstFile + at);
    checkColumns(parquet, needed, columns);
    return parquet.rows;
  });
  const counts = await team.agree(own, (some, more) => some.concat(more));

  let [from, to] = shareOf(counts.reduce((sum, count) => sum + count, 0)) as [number, number];
  const spans: RowSpan[] = [];
  for (const [index, count] of counts.entries()) {
    const groups = Math.max(from, 0) < Math.min(to, count) ? footerOf(index).metadata.row_groups : [];
    let start = 0;
    for (const group of groups) {
      const span = { from: Math.max(from - start, 0), to: Math.min(to - start, Number(group.num_rows)) };
      if (span.from < span.to) spans.push({ parquet: footerOf(index), index, group, ...span });
      start += Number(group.num_rows);
    }
    from -= count;
    to -= count;
  }
  return { columns, spans };
}

function checkColumns(
  { file, columns }: ParquetFile,
  needed: readonly string[] | undefined,
  first: readonly string[],
): void {
  const refuse = (reason: string) => new FormatError(file.path, undefined, reason);
  const names = listNames([...columns.keys()]);
  const absent = (needed ?? first).find((name) => !columns.has(name));
  if (needed !== undefined && absent !== undefined)
    throw refuse(`there is no column ${quote(absent)}; the columns are ${names}`);
  if (needed === undefined && (absent !== undefined || columns.size > first.length)) {
    throw refuse(
      `the columns are ${names}, but the first file has ${listNames(first)}; name those to read in the columns option`,
    );
  }
  const variant = (needed ?? first).find((name) => holdsVariant(columns.get(name)!));
  if (variant !== undefined) {
    throw refuse(
      `the column ${quote(variant)} is a VARIANT, which is not supported; leave it out with the columns option`,
    );
  }
}
