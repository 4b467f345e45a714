import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Team } from "../../actors/team/team";
import { type ArffAttribute, arffOf, isArff } from "./arff";
import { listNames } from "./csv/dialects";
import { type NumericRows, readCsvNumbers } from "./csv/numeric-rows";
import { csvOf } from "./csv/open-csv";
import type { CsvOptions } from "./csv/options";
import { FormatError, quote } from "./errors";
import { extensionOf } from "./sources/packing";
import type { TextInput } from "./text/open-text";
import { warnOnce } from "./warn";

export interface TableOptions extends Omit<CsvOptions, "numeric"> {
  /** The columns to read, in this order: by name, or by position from 0. Default: all but a column of row labels. */
  select?: readonly (string | number)[] | undefined;
}

export interface NumericTable {
  /** The names of the columns to be read, and whether they are the file's own. */
  readonly columns: readonly string[];
  readonly isNamed: boolean;
  /** Collective. With a type of 64-bit integers, CSV fields are read as such. */
  read(integers?: BigInt64ArrayConstructor | BigUint64ArrayConstructor): Promise<NumericRows>;
}

export function checkSelect(select: unknown): void {
  const isColumn = (each: unknown) => typeof each === "string" || (Number.isInteger(each) && (each as number) >= 0);
  if (select === undefined || (Array.isArray(select) && select.length > 0 && select.every(isColumn))) return;
  throw new ArgumentError(`select must list columns, by name or by position from 0; got ${show(select)}`);
}

/** Collective. Reads the head of one file: CSV, whose header is optional, or ARFF, told apart by content. */
export async function openTable(team: Team, text: TextInput, options: TableOptions): Promise<NumericTable> {
  const file = text.files[0]!;
  if (await team.decide(() => extensionOf(file.path) === "arff" || isArff(file)))
    return openArffTable(team, text, options);
  const isByName = options.columns === undefined && options.select?.some((each) => typeof each === "string");
  const header = options.header ?? (isByName || "auto");
  const csv = await csvOf(team, text, { ...options, header, numeric: true, emptyRows: options.emptyRows ?? "keep" });
  const chosen = choose(file.path, csv.columns, options);
  if (options.select === undefined && options.columns === undefined && csv.lead?.hasRowLabels) {
    chosen.shift();
    const way = "to read it, list the columns in the select option";
    warnOnce(
      team.parent,
      `${file.path}: the first column has no name, so it is taken for row labels and left out; ${way}`,
    );
  }
  return {
    columns: chosen.map((column) => csv.columns[column]!),
    isNamed: csv.lead?.header !== undefined || options.columns !== undefined,
    read: (integers) => readCsvNumbers(team, csv, chosen, options.emptyRows === undefined, integers),
  };
}

function choose(path: string, names: readonly string[], { select }: TableOptions): number[] {
  const places = new Map(names.map((name, column) => [name, column]));
  return (select ?? [...names.keys()]).map((wanted) => {
    const column = typeof wanted === "number" ? wanted : places.get(wanted);
    if (column !== undefined && column < names.length) return column;
    const reason = `the select option names ${show(wanted)}, but the ${names.length} columns are ${listNames(names)}`;
    throw new FormatError(path, undefined, reason);
  });
}

async function openArffTable(team: Team, text: TextInput, options: TableOptions): Promise<NumericTable> {
  const { path } = text.files[0]!;
  const arff = await arffOf(team, text);
  const names = arff.attributes.map(({ name }) => name);
  const chosen = choose(path, names, options);
  async function read(): Promise<NumericRows> {
    const converters = chosen.map((column) => converterFor(path, arff.attributes[column]!));
    const batches = Array.from(arff.rows(), (rows) =>
      Float64Array.from(
        rows.flatMap((row) => chosen.map((column) => row[column]!)),
        (value, at) => (value === null ? Number.NaN : converters[at % converters.length]!(value)),
      ),
    );
    const values = new Float64Array(Bun.concatArrayBuffers(batches));
    const add = (a: number, b: number) => a + b;
    const total = await team.agree(values.length / chosen.length, add);
    return { values, first: await team.gang.exclusiveScan(values.length / chosen.length, add, 0), total };
  }
  return { columns: chosen.map((column) => names[column]!), isNamed: true, read };
}

/** A label counts as the number that it spells if all of its attribute's do, and else as its place in their list. */
function converterFor(path: string, { name, type, labels }: ArffAttribute): (value: string | number) => number {
  if (type === "numeric" || labels?.every((label) => label.trim() !== "" && Number.isFinite(+label))) return Number;
  if (labels === undefined) {
    const reason = `attribute ${quote(name)} is a ${type}, but a table of numbers is needed; leave it out with select`;
    throw new FormatError(path, undefined, reason);
  }
  const places = new Map<string | number, number>(labels.map((label, place) => [label, place]));
  return (label) => places.get(label)!;
}
