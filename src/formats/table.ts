import type { Gang } from "../../actors/gang/gang";
import { type ArffAttribute, type ArffValue, arffOf, isArff } from "./arff";
import { csvOf } from "./csv/open-csv";
import { type CsvOptions, checkCsvOptions } from "./csv/options";
import { FormatError, quote } from "./errors";
import type { Path } from "./list-files";
import { openTextFile, type TextInput } from "./text/open-text";
import { decideOnce, failTogether } from "./together";

export type TableOptions = Omit<CsvOptions, "numeric">;

/** One location's rows of a table of numbers. In rank order, the locations' rows are the file's. */
export interface NumericTable {
  readonly columns: readonly string[];
  /** Row after row. A missing value is NaN. */
  readonly values: Float64Array;
}

/**
 * Collective. Reads CSV, whose header is optional, or ARFF, told apart by content. An ARFF label counts as the
 * number it spells if all of its attribute's do, and else as its place in their list. Rejects on every location alike.
 */
export async function readNumericTable(gang: Gang, path: Path, options: TableOptions = {}): Promise<NumericTable> {
  checkCsvOptions(options);
  return numericTableOf(gang, await openTextFile(gang, path, options), options);
}

/** Collective. `readNumericTable` for one file that is open already. */
export async function numericTableOf(gang: Gang, text: TextInput, options: TableOptions): Promise<NumericTable> {
  const file = text.files[0]!;
  if (!(await decideOnce(gang, () => /\.arff(\.gz)?$/i.test(file.path) || isArff(file)))) {
    const csv = await csvOf(gang, text, { ...options, header: options.header ?? "auto", numeric: true });
    return { columns: csv.columns, values: await failTogether(gang, () => join([...csv.numbers()])) };
  }
  const arff = await arffOf(gang, text);
  const converters = arff.attributes.map((attribute) => converterFor(file.path, attribute));
  const convert = (rows: ArffValue[][]) =>
    Float64Array.from(rows.flat(), (value, at) => (value === null ? NaN : converters[at % converters.length]!(value)));
  const values = await failTogether(gang, () => join(Array.from(arff.rows(), convert)));
  return { columns: arff.attributes.map(({ name }) => name), values };
}

function converterFor(path: string, { name, type, labels }: ArffAttribute): (value: string | number) => number {
  if (type === "numeric" || labels?.every((label) => label.trim() !== "" && Number.isFinite(+label))) return Number;
  if (labels === undefined) {
    throw new FormatError(path, undefined, `attribute ${quote(name)} is a ${type}, but a table of numbers is needed`);
  }
  const places = new Map<string | number, number>(labels.map((label, place) => [label, place]));
  return (label) => places.get(label)!;
}

function join(batches: Float64Array[]): Float64Array {
  const bytes = Bun.concatArrayBuffers(batches);
  return new Float64Array(bytes);
}
