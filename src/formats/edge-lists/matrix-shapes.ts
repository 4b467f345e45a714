import { isNumeric } from "../csv/cells";
import { FormatError } from "../errors";
import type { TextFile } from "../text/text-file";
import { rolesOf } from "./column-names";
import { type Head, SAMPLE_LINES } from "./head";

/** Local. The delimiter of the first lines, where the format is not yet known: one of `,;|`, a tab, or else blanks. */
export function delimiterOfHead({ lines }: Head): string {
  const bare = lines.map((line) => line.replace(/"[^"]*"/g, "x"));
  return ["\t", ";", ",", "|"].find((each) => bare.every((line) => line.includes(each))) ?? "blanks";
}

/** Local. The cells of the first lines, without their quotes. */
export function cellsOfHead(head: Head): string[][] {
  const delimiter = delimiterOfHead(head);
  const cell =
    delimiter === "blanks" ? /(?:"[^"]*"|\S)+/g : new RegExp(`(?<=^|[${delimiter}])(?:"[^"]*"|[^${delimiter}])*`, "g");
  const unquote = (text: string) => text.trim().replace(/^"(.*)"$/, (_, inner: string) => inner.replaceAll('""', '"'));
  const rows = head.lines.map((line) => (line.match(cell) ?? []).map(unquote));
  // Spreadsheets leave rows of delimiters, and some programs end every row with one.
  const filled = rows.filter((cells, at) => at === 0 || cells.some((each) => each !== ""));
  return filled.every((cells) => cells.at(-1) === "") ? filled.map((cells) => cells.slice(0, -1)) : filled;
}

const areValues = (cells: readonly string[]) => cells.every((cell) => cell === "" || isNumeric(cell));

/** Whether a header names the columns, and each row starts with another of those names. */
export function isLabelledMatrix(head: Head): boolean {
  const [header = [], ...rows] = cellsOfHead(head);
  const order = (rows[0]?.length ?? 0) - 1;
  const names = header.slice(-order);
  if (order < 2 || names.length < order || (rows.length !== order && head.lines.length < SAMPLE_LINES)) return false;
  // With a number in the corner, these are edges that happen to line up.
  if (header.length > order && isNumeric(header[0]!)) return false;
  if (header.length === order && order < 3 && areValues(header)) return false;
  const unused = new Set(names);
  return (
    rows.every((row) => row.length === order + 1 && unused.delete(row[0]!)) &&
    rows.some((row) => areValues(row.slice(1)))
  );
}

/** Local. Refuses rows that are more like a matrix than like edges, since their first columns would make another graph. */
export function refuseUnlabelledMatrix({ path }: TextFile, head: Head): void {
  const all = cellsOfHead(head);
  const header = all.length > 1 && !areValues(all[0]!.slice(1)) ? all[0] : undefined;
  const rows = all.slice(header ? 1 : 0);
  const width = rows[0]?.length ?? 0;
  if (width < 3 || rows.length < 2 || rows.some((row) => row.length !== width || !areValues(row.slice(1)))) return;
  if (header !== undefined && (rolesOf(header).recognised || rolesOf(header).paired)) return;

  const isLabelled = !areValues(rows.map(([first]) => first!));
  const values = rows.map((row) => row.slice(isLabelled ? 1 : 0).map(Number));
  const flat = values.flat();
  const areFlags = flat.every((value) => value === 0 || Math.abs(value) === 1) && flat.includes(0);
  const isSquare = !isLabelled && (width === rows.length || (width > rows.length && all.length === SAMPLE_LINES));
  const isSymmetric = () => values.every((row, i) => values.every((other, j) => row[j] === other[i]));
  const isAdjacency =
    isSquare && (areFlags || width > 8 || isSymmetric() || (width > 3 && values.every((row, i) => row[i] === 0)));
  const hasCorner = header !== undefined && (header[0] === "" || header.length < width);
  const isOther = (areFlags && values[0]!.length > 2 && flat.length > 6) || (isLabelled && hasCorner);
  if (!isAdjacency && !isOther) return;

  const kind = isAdjacency
    ? 'an adjacency matrix; to read it so, give format: "adjacency-matrix"'
    : "an incidence or two-mode matrix, which is not read; save it as lines of edges";
  const way = "or if each row is an edge, give columns: { source: 0, target: 1 }";
  throw new FormatError(path, head.linesBefore + 1, `this looks like ${kind}, ${way}`);
}
