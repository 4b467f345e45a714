import type { Team } from "../../../actors/team/team";
import { FormatError, quote } from "../errors";
import type { TextFile } from "../text/text-file";
import { warnOnce } from "../warn";
import { type Dialect, findDialect } from "./dialect";
import type { CsvOptions } from "./options";

/**
 * Collective. The columns of one source, and the dialect of each of its files. The first file that has rows leads, and
 * the locations share the work on the others. Files must have the same columns, in any order.
 */
export async function findDialects(
  team: Team,
  files: readonly TextFile[],
  optionsOf: (file: TextFile) => CsvOptions,
): Promise<{ columns: readonly string[] | undefined; dialects: Map<TextFile, Dialect> }> {
  const leading = await team.decide(() => {
    const found: Dialect[] = [];
    for (const file of files) if (found.at(-1)?.columns === undefined) found.push(findDialect(file, optionsOf(file)));
    return found;
  });
  const lead = leading.at(-1);
  const rest = files.slice(leading.length);
  const border = (rank: number) => Math.ceil((rest.length * rank) / team.size);
  const own = rest
    .slice(border(team.rank), border(team.rank + 1))
    .map((file) => findDialect(file, optionsOf(file), lead));
  const found = rest.length === 0 ? leading : [...leading, ...(await team.agree(own, (a, b) => a.concat(b)))];

  // Files that are parts of one table share what any of them reveals: the decimal mark, and a last column that is often
  // empty.
  const isPart = (dialect: Dialect) => dialect.delimiter === lead!.delimiter && dialect.columns !== undefined;
  const isTwin = (dialect: Dialect) =>
    isPart(dialect) && dialect.fields === lead!.fields && Bun.deepEquals(dialect.header, lead!.header);
  const parts = found.filter(isPart);
  const notation = parts.find((part) => part.notation.decimal !== "either")?.notation;
  const grouped = parts.some((part) => part.notation.grouped && part.notation.decimal === notation?.decimal);
  let columns = lead?.columns;
  for (const twin of found.filter(isTwin)) if (twin.columns!.length > columns!.length) columns = twin.columns;

  const dialects = new Map<TextFile, Dialect>();
  for (const [index, file] of files.entries()) {
    let dialect = found[index]!;
    if (isTwin(dialect)) dialect = { ...dialect, columns };
    if (notation !== undefined && isPart(dialect) && ["either", notation.decimal].includes(dialect.notation.decimal)) {
      dialect = { ...dialect, notation: { ...notation, grouped } };
    }
    checkColumns(file, dialect, columns!);
    for (const warning of dialect.warnings) warnOnce(team.parent, warning);
    dialects.set(file, dialect);
  }
  return { columns, dialects };
}

/** Some names for a message. */
export function listNames(names: readonly string[]): string {
  return names.slice(0, 30).map(quote).join(", ") + (names.length > 30 ? ", ..." : "");
}

function checkColumns(file: TextFile, { columns, firstLine }: Dialect, expected: readonly string[]): void {
  if (columns === undefined || columns === expected || Bun.deepEquals(columns.toSorted(), expected.toSorted())) return;
  const reason = `the columns are ${listNames(columns)}, but an earlier file has ${listNames(expected)}`;
  throw new FormatError(file.path, firstLine, reason);
}
