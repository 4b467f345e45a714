import { quote } from "../errors";
import { isMissing, isNumberLike, isNumeric } from "./cells";
import type { CsvOptions } from "./options";
import type { Sample, SampleRow } from "./sample";

/** Whether a table's first row is a header, and a warning or a reason to refuse if that is a guess. */
export interface HeaderFinding {
  readonly isHeader: boolean;
  readonly warning?: string;
  readonly refusal?: string;
}

const countsFrom = (cells: readonly string[], first: number) => cells.every((cell, at) => cell === `${first + at}`);

export function findHeader(first: SampleRow, body: readonly SampleRow[], options: CsvOptions): HeaderFinding {
  const { cells } = first;
  if (options.columns !== undefined && options.header === undefined && cells.some(isNumberLike)) {
    const ways = "give header: false to keep it, or header: true to replace it with the columns option";
    return { isHeader: false, refusal: `the first row holds numbers, so it may be data; ${ways}` };
  }
  if (options.header !== "auto") return { isHeader: options.header !== false };

  // pandas numbers the columns that have no names, and by default the rows too.
  if (cells.length > 1 && cells[0] === "" && countsFrom(cells.slice(1), 0)) {
    if (hasRowLabels(first, body)) return { isHeader: true };
    return {
      isHeader: false,
      refusal: "the row might be data, or a header as pandas writes it; give the header option",
    };
  }
  if (options.numeric === true && countsFrom(cells, 0) && body.length > 0) {
    const values = body.flatMap((row) => row.cells);
    // A program that writes 2.0 would write a row of data as 0.0, 1.0. So a first row of 0, 1 is a header.
    const isHeader = values.some((cell) => /^[+-]?\d+\.0$/.test(cell));
    const warning = `the row that counts from 0 is taken for ${isHeader ? "column numbers" : "data"}; if wrong, give header: ${!isHeader}`;
    const mayBeData = cells.length === 1 ? /^-?\d+$/.test(values[0]!) : countsFrom(body[0]!.cells, cells.length);
    if (isHeader || !mayBeData) return { isHeader, warning };
  }
  const isValue = (cell: string) => /^[+-]?(?:[.,]?\d|(?:nan|inf|infinity)$)/i.test(cell);
  return { isHeader: !cells.some(isValue) && !cells.every((cell) => isMissing(cell, options)) };
}

/** R's `write.table` labels the rows, and leaves that column out of the header. This gives it an empty name. */
export function withRowLabelColumn(sample: Sample): Sample {
  const [header, ...body] = sample.rows;
  if (header === undefined || body.length === 0 || header.cells.some(isNumeric)) return sample;
  const width = header.cells.length + 1;
  const areQuoted = header.quoted && body.every((row) => row.quoted);
  const areNumbered =
    width > 2 &&
    body.length > 2 &&
    countsFrom(
      body.map(({ cells }) => cells[0]!),
      1,
    );
  if (!(areQuoted || areNumbered) || body.some(({ cells }) => cells.length !== width)) return sample;
  return { ...sample, width, rows: [{ ...header, cells: ["", ...header.cells] }, ...body] };
}

/** Whether the first column has no name and holds whole numbers or text, as the index that pandas and R write does. */
export function hasRowLabels(header: SampleRow, body: readonly SampleRow[]): boolean {
  const isLabel = (cell: string) => cell !== "" && (/^\d+$/.test(cell) || !isNumeric(cell));
  const isUnnamed = header.cells[0] === "" || header.cells[0] === "Unnamed: 0";
  return (
    isUnnamed && header.cells.length > 1 && header.cells[1] !== "" && body.every(({ cells }) => isLabel(cells[0]!))
  );
}

/** The header's names, and `column1`, `column2`, ... where it has none. */
export function nameColumns(header: SampleRow | undefined, rows: readonly SampleRow[], fields: number): string[] {
  // Some programs end every row with a delimiter.
  let width = fields;
  while (width > 1 && rows.every(({ cells }) => !cells[width - 1])) width--;
  return Array.from({ length: width }, (_, index) => header?.cells[index] || `column${index + 1}`);
}

/** The names made distinct, as in `note`, `note_2`, with a warning if any had to change. */
export function nameApart(names: readonly string[]): { names: readonly string[]; warning?: string } {
  const taken = new Set(names);
  if (taken.size === names.length) return { names };
  const uses = new Map<string, number>();
  const distinct = names.map((name) => {
    let use = (uses.get(name) ?? 0) + 1;
    while (use > 1 && taken.has(`${name}_${use}`)) use++;
    uses.set(name, use);
    return use === 1 ? name : `${name}_${use}`;
  });
  const at = names.findIndex((name, index) => name !== distinct[index]);
  const change = `two columns are named ${quote(names[at]!)}, so the second is read as ${quote(distinct[at]!)}`;
  return { names: distinct, warning: `${change}; to choose names, give the columns option` };
}
