import type { Team } from "../../../actors/team/team";
import { isNumeric } from "../csv/cells";
import type { CsvCursor } from "../csv/cursor";
import { csvOf, nextRow } from "../csv/open-csv";
import type { CsvOptions } from "../csv/options";
import { SPACE } from "../csv/quoting";
import { FormatError, quote } from "../errors";
import type { TextFile } from "../text/text-file";
import { warnOnce } from "../warn";
import { codeOnSide } from "./bipartite";
import { chooseColumns } from "./choose-columns";
import { type Collector, plainInteger } from "./collector";
import type { EdgeFile } from "./edge-file";
import { EdgeTypes } from "./edge-types";
import { delimiterOfQuoted, readHead } from "./head";
import type { Reading } from "./reading";

/** With any decimal mark and grouping, which the CSV reader then reads or refuses. */
const NUMBER_LIKE = /^\s*[+\u2212-]?(?:[.,]?\d[\d.,'\s]*(?:e[+-]?\d+)?|inf|infinity)\s*$/i;

/** Collective. A row for each edge. */
export async function readEdgeTable(
  team: Team,
  { input, path, head, stated, collector, options }: Reading,
): Promise<EdgeFile> {
  const isByName = Object.values(options.columns ?? {}).some((column) => typeof column === "string");
  const csvOptions: CsvOptions = {
    delimiter: options.delimiter ?? delimiterOfQuoted(head),
    decimal: options.decimal,
    quotes: options.quotes,
    comment: options.comment,
    padRows: options.padRows,
    header: options.header ?? (isByName || "auto"),
  };
  const skipLinesOf = (file: TextFile) => {
    const { comments, linesBefore } = readHead(file, options.skipLines);
    return comments.length > 0 ? linesBefore : options.skipLines;
  };
  const { columns, lead } = await csvOf(team, input, csvOptions, skipLinesOf);
  if (columns.length === 1) {
    throw new FormatError(path, undefined, "an edge needs two columns, and there is one; give the delimiter option");
  }
  const names = lead?.header && columns;
  const cells = columns.map((_, column) => lead?.firstCells[column] ?? "");
  const chosen = chooseColumns({ path, names, cells }, stated, options);
  // A title or the like may have hidden that this file is a matrix. Check again, so that its entries are not read as
  // edges.
  if (
    names &&
    !chosen.areEndsKnown &&
    !isNumeric(cells[0]!) &&
    (lead.hasRowLabels || names.includes(cells[0]!)) &&
    isNumeric(cells[1]!)
  ) {
    const ways =
      "if it is an adjacency matrix, give that format and skipLines for any title, or else give the columns option";
    throw new FormatError(path, lead.firstLine, `the rows are labelled like those of a matrix; ${ways}`);
  }
  const weightName = columns[chosen.weight];
  if (weightName === undefined && options.weighted)
    throw new FormatError(path, undefined, "there is no column for the weights");
  const rule = weightName === undefined ? "ignored" : chosen.rule;

  // The decimal mark is found from the numeric columns, which are known only now.
  const csv = await csvOf(
    team,
    input,
    { ...csvOptions, numeric: rule === "ignored" ? [] : [weightName!] },
    skipLinesOf,
  );
  const types = new EdgeTypes(options.directed === undefined ? columns : []);
  for (const { cursor, fields, numbers } of csv.cursors()) {
    const readWeight = (field: number) => {
      const value = NUMBER_LIKE.test(cursor.text(field)) ? numbers.read(cursor, field, weightName!) : Number.NaN;
      if (!Number.isNaN(value)) return value;
      if (rule === "required") {
        throw cursor.error(
          field,
          `expected a weight, found ${quote(cursor.text(field))}; to ignore weights, give weighted: false`,
        );
      }
      collector.missWeight(cursor.block, cursor.start);
      return undefined;
    };
    const [from, to] = [fields[chosen.source]!, fields[chosen.target]!];
    const weightOfRow = () => (rule === "ignored" ? undefined : readWeight(fields[chosen.weight]!));
    const codeOf = (field: number, sign: 1 | -1) =>
      stated.bipartite ? codeOfSide(cursor, field, sign, collector) : codeOfField(cursor, field, collector);
    while (nextRow(cursor, columns.length)) {
      const source = stated.bipartite ? undefined : integerIn(cursor, from);
      const target = source === undefined ? undefined : integerIn(cursor, to);
      if (target !== undefined) collector.integerEdges.add(source!, target, weightOfRow());
      else collector.edges.add(codeOf(from, 1), codeOf(to, -1), weightOfRow());
      if (types.column >= 0) types.note(cursor, fields[types.column]!);
    }
  }
  const file = await collector.finish(team, (await types.areDirected(team)) ?? stated.directed, rule);
  if (names !== undefined && !chosen.areEndsKnown && options.header === undefined && Array.isArray(file.ids)) {
    const header = columns.slice(0, 2).map(quote).join(", ");
    warnOnce(team.parent, `${path}: ${header} is taken for a header; give header: true or false`);
  }
  const warning = chosen.warning(file.weighted);
  if (warning !== undefined) warnOnce(team.parent, warning);
  return file;
}

function codeOfSide(
  { block, bytes, starts, ends }: CsvCursor,
  field: number,
  sign: 1 | -1,
  collector: Collector,
): number {
  let [start, end] = [starts[field]!, ends[field]!];
  while (start < end && bytes[start] === SPACE) start++;
  while (start < end && bytes[end - 1] === SPACE) end--;
  return codeOnSide(collector, sign, block, start, end);
}

const integerIn = ({ bytes, starts, ends }: CsvCursor, field: number) =>
  plainInteger(bytes, starts[field]!, ends[field]!);

function codeOfField(cursor: CsvCursor, field: number, collector: Collector): number {
  const id = integerIn(cursor, field);
  if (id !== undefined) return collector.table.codeOfInteger(id);
  const text = cursor.isQuoted(field) ? cursor.text(field) : cursor.text(field).trim();
  if (text === "") throw cursor.error(field, `field ${field + 1} is empty, but an edge needs a source and a target`);
  return collector.codeOfText(text, cursor.block, cursor.starts[field]!);
}
