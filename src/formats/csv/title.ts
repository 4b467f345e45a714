import { isMissing, isNumberLike, isNumeric } from "./cells";
import type { CsvOptions } from "./options";
import type { Sample, SampleRow } from "./sample";

const MAX_TITLE_ROWS = 50;

/** Text in the first cell, and nothing in any other. */
function isRemark({ cells }: SampleRow): boolean {
  return cells[0] !== "" && !isNumberLike(cells[0]!) && cells.every((cell, at) => at === 0 || cell === "");
}

/**
 * How many of the sample's rows are a title above the table. `inDoubt` is set if they may as well be its header and
 * first rows. Rows that are plainly neither count as part of the table, which then refuses the first that does not fit.
 */
export function findTitle(sample: Sample, options: CsvOptions): { rows: number; inDoubt: boolean } {
  const { rows, width } = sample;
  const none = { rows: 0, inDoubt: false };
  const count = rows.findIndex((row) => row.cells.length === width && !isRemark(row));
  if (count <= 0 || count > MAX_TITLE_ROWS || width === 1) return none;
  const title = { rows: count, inDoubt: false };
  const above = rows.slice(0, count).filter((row) => !row.cells[0]!.startsWith("#"));
  if (above.length === 0) return title;

  const header = rows[count]!;
  const below = rows.slice(count + 1);
  const isSetApart = header.linesBefore > rows[count - 1]!.linesThrough;
  const headsNumbers = (column: number) => {
    const cells = below.map((row) => row.cells[column] ?? "").filter((cell) => !isMissing(cell, options));
    const name = header.cells[column]!;
    return !isNumeric(name) && !isMissing(name, options) && 2 * cells.filter(isNumeric).length > cells.length;
  };

  if (above.every(isRemark)) {
    if (isSetApart || header.cells.every(isNumeric) || header.cells.some((_, at) => headsNumbers(at))) return title;
    // `name` above `Lee, Ann` heads one column, and `name,` above `ann,x` heads two.
    const mayBeOneColumn = header.spaced && options.delimiter === undefined;
    const mayLackAName = above[0]!.cells.length === width && width === 2;
    const isProse = above.every(({ cells }) => cells[0]!.includes(" "));
    return { rows: count, inDoubt: mayBeOneColumn || (!isProse && (above.length > 1 || mayLackAName)) };
  }

  // Rows of several cells might be the start of a table that gains a column, or a table of their own.
  const longer = above.filter((row) => !isRemark(row));
  const recurs = (name: string, column: number) => name !== "" && below.some(({ cells }) => cells[column] === name);
  const holdsData = longer.some(({ cells }) => cells.length >= width || isNumeric(cells[0]!));
  if (holdsData || header.cells.some(isNumberLike) || header.cells.some(recurs)) return none;
  const shared = longer.length > 1 ? longer.at(-1)!.cells.length : width;
  return isSetApart || header.cells.slice(0, shared).some((_, at) => headsNumbers(at)) ? title : none;
}
