import type { Gang } from "../../../actors/gang/gang";
import type { CsvCursor } from "../csv/cursor";
import { csvOf, nextRow } from "../csv/open-csv";
import type { CsvOptions } from "../csv/options";
import { QUOTE } from "../csv/quoting";
import { FormatError, quote } from "../errors";
import type { TextInput } from "../text/open-text";
import type { TextFile } from "../text/text-file";
import { failTogether } from "../together";
import { warnOnce } from "../warn";
import { type Collector, plainInteger, weightRule } from "./collector";
import { type ColumnRoles, rolesOf } from "./column-names";
import type { EdgeFile, EdgeFileOptions } from "./edge-file";
import { EdgeTypes } from "./edge-types";
import { delimiterOfQuoted, type Head, readHead, type Statements } from "./head";

/** With any decimal mark and grouping, which the CSV reader then reads or refuses. */
const NUMBER_LIKE = /^\s*[+\u2212-]?(?:[.,]?\d[\d.,'\s]*(?:e[+-]?\d+)?|inf|infinity)\s*$/i;

/** Collective. A row for each edge. The columns are found by name, or else by position. */
export async function readEdgeTable(
  gang: Gang,
  input: TextInput,
  head: Head,
  stated: Statements,
  collector: Collector,
  options: EdgeFileOptions,
): Promise<EdgeFile> {
  const { path } = input.files.find(({ size }) => size > 0) ?? input.files[0]!;
  const csvOptions: CsvOptions = {
    delimiter: options.delimiter ?? delimiterOfQuoted(head),
    decimal: options.decimal,
    header: options.header ?? (options.columns === undefined ? "auto" : true),
  };
  const skipLinesOf = (file: TextFile) => {
    const { comments, linesBefore } = readHead(file, options.skipLines);
    return comments.length > 0 ? linesBefore : options.skipLines;
  };
  const { columns } = await csvOf(gang, input, csvOptions, skipLinesOf);
  const hasHeader = columns[0] !== "column1" || columns.some((name) => !/^column\d+$/.test(name));
  const roles = chooseColumns(path, columns, hasHeader ? undefined : stated.roles, options);
  const isDescribed = roles.weight >= 0 || (hasHeader || columns.length < 3 ? false : stated.weighted);
  const rule = weightRule(options.weighted, isDescribed);
  const weight =
    roles.weight >= 0 ? roles.weight : columns.findIndex((_, at) => at !== roles.source && at !== roles.target);
  if (rule === "required" && weight < 0) throw new FormatError(path, undefined, "there is no column for the weights");

  // The decimal mark is found from the numeric columns, which are known only now.
  const csv = await csvOf(
    gang,
    input,
    { ...csvOptions, numeric: rule === "ignored" ? [] : [columns[weight]!] },
    skipLinesOf,
  );
  const types = new EdgeTypes(options.directed === undefined ? columns : []);
  await failTogether(gang, () => {
    for (const { cursor, fields, numbers } of csv.cursors()) {
      const readWeight = (field: number) => {
        const value = NUMBER_LIKE.test(cursor.text(field)) ? numbers.read(cursor, field, columns[weight]!) : Number.NaN;
        if (!Number.isNaN(value)) return value;
        if (rule === "required") throw cursor.error(field, `expected a weight, found ${quote(cursor.text(field))}`);
        collector.missWeight(cursor.block, cursor.start);
        return undefined;
      };
      while (nextRow(cursor, columns.length)) {
        const source = codeOfField(cursor, fields[roles.source]!, collector);
        const target = codeOfField(cursor, fields[roles.target]!, collector);
        collector.edges.add(source, target, rule === "ignored" ? undefined : readWeight(fields[weight]!));
        if (types.column >= 0) types.note(cursor, fields[types.column]!);
      }
    }
  });
  const file = await collector.finish(gang, (await types.areDirected(gang)) ?? stated.directed, rule);
  if (hasHeader && !roles.recognised && options.header === undefined && Array.isArray(file.ids)) {
    warnOnce(
      gang,
      `${path}: ${columns.slice(0, 2).map(quote).join(", ")} is taken for a header; give header: true or false`,
    );
  }
  return file;
}

function chooseColumns(
  path: string,
  columns: readonly string[],
  stated: ColumnRoles | undefined,
  options: EdgeFileOptions,
): ColumnRoles {
  if (columns.length === 1)
    throw new FormatError(path, undefined, "an edge needs two columns, and there is one; give the delimiter option");
  const roles = stated !== undefined && stated.weight < columns.length ? { ...stated } : rolesOf(columns);
  for (const role of ["source", "target", "weight"] as const) {
    const name = options.columns?.[role];
    if (name === undefined) continue;
    roles[role] = columns.indexOf(name);
    roles.recognised = true;
    if (roles[role] < 0) {
      const present = columns.slice(0, 30).map(quote).join(", ");
      throw new FormatError(
        path,
        undefined,
        `there is no column ${quote(name)} for the ${role}; the columns are ${present}`,
      );
    }
  }
  if (roles.source === roles.target) {
    throw new FormatError(
      path,
      undefined,
      `the column ${quote(columns[roles.source]!)} is both source and target; name both in the columns option`,
    );
  }
  return roles;
}

function codeOfField(cursor: CsvCursor, field: number, collector: Collector): number {
  const id = plainInteger(cursor.bytes, cursor.starts[field]!, cursor.ends[field]!);
  if (id !== undefined) return collector.table.codeOfInteger(id);
  const isQuoted = cursor.bytes[cursor.ends[field]!] === QUOTE;
  const text = isQuoted ? cursor.text(field) : cursor.text(field).trim();
  if (text === "") throw cursor.error(field, `field ${field + 1} is empty, but an edge needs a source and a target`);
  return collector.codeOfText(text, cursor.block, cursor.starts[field]!);
}
