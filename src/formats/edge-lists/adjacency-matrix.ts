import type { Team } from "../../../actors/team/team";
import { isNumeric } from "../csv/cells";
import { csvOf, nextRow } from "../csv/open-csv";
import { FileError, FormatError, quote } from "../errors";
import type { EdgeFile } from "./edge-file";
import { cellsOfHead, delimiterOfHead, isLabelledMatrix } from "./matrix-shapes";
import type { Reading } from "./reading";

/**
 * Collective. A square table in which any entry (i, j) but 0 or a missing one is an edge from i to j. Vertices have the
 * names in its header, or else are 0 to n - 1. The entries are weights, unless all are 1.
 */
export async function readSquareTable(
  team: Team,
  { input, path, head, stated, collector, options }: Reading,
): Promise<EdgeFile> {
  if (input.files.length > 1) throw new FileError("read", path, "EINVAL", "an adjacency matrix must be one file");
  const [first = [], second = []] = cellsOfHead(head);
  const labels = isLabelledMatrix(head) || !isNumeric(second[0] || "0") ? 1 : 0;
  const hasHeader = options.header ?? (labels > 0 || !first.every((cell) => cell === "" || isNumeric(cell)));
  const csv = await csvOf(team, input, {
    delimiter: options.delimiter ?? delimiterOfHead(head),
    decimal: options.decimal,
    skipLines: head.linesBefore + (hasHeader ? 1 : 0),
    header: false,
    numeric: true,
    columns: Array.from(hasHeader ? second : first, (_, column) => `column${column + 1}`),
  });
  const width = csv.columns.length;
  const order = Math.max(0, width - labels);
  const names = hasHeader ? first.slice(-order) : Array.from({ length: order }, (_, vertex) => String(vertex));

  let count = 0;
  for (const { cursor } of csv.cursors()) while (nextRow(cursor, width)) count++;
  const add = (a: number, b: number) => a + b;
  const rows = await team.agree(count, add);
  if (rows !== order || names.length !== order) {
    throw new FormatError(path, undefined, `an adjacency matrix must be square, and this is ${rows} x ${order}`);
  }
  const places = new Map(names.map((name, place) => [name, place]));
  if (places.size < order) throw new FormatError(path, head.linesBefore + 1, "two vertices have the same name");

  let row = await team.gang.exclusiveScan(count, add, 0);
  let codes: number[] | undefined;
  let hasWeights = false;
  collector.areNamesMeant = true;
  for (const { cursor, numbers } of csv.cursors()) {
    for (; nextRow(cursor, width); row++) {
      codes ??= names.map((name) => collector.codeOfText(name, cursor.block, cursor.start));
      const source = labels > 0 && hasHeader ? places.get(cursor.text(0).trim()) : row;
      if (source === undefined) throw cursor.error(0, `the row is named ${quote(cursor.text(0))}, but no column is`);
      for (let column = 0; column < order; column++) {
        const value = numbers.read(cursor, labels + column, names[column]!);
        if (value === 0 || Number.isNaN(value)) continue;
        collector.edges.add(codes[source]!, codes[column]!, value);
        hasWeights ||= value !== 1;
      }
    }
  }
  const weighted = options.weighted ?? (await team.agree(hasWeights, (a, b) => a || b));
  return collector.finish(team, stated.directed, weighted ? "required" : "ignored");
}
