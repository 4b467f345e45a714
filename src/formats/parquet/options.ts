// Imports no Parquet library, so that a program which only names these options loads none.
import { checkChoice, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { type Column, checkSchema, type RowOf, type Schema } from "../columns/reading/schema";

/** What a Parquet column can hold. A list is an array, a struct is a record, and a map is a Map. */
export type ParquetValue =
  | string
  | number
  | bigint
  | boolean
  | Date
  | Uint8Array
  | null
  | ParquetValue[]
  | Map<ParquetValue, ParquetValue>
  | { [field: string]: ParquetValue };

/** The records that the options `columns: Name[]` and `schema` give. */
export type ParquetRow<Name extends string, Columns extends Schema> = [Name | keyof Columns] extends [never]
  ? Record<string, ParquetValue>
  : RowOf<Columns> & Record<Exclude<Name, keyof Columns>, ParquetValue>;

export interface ParquetOptions {
  /** The columns to read, besides those of `schema`. Default: all, if there is no schema. */
  columns?: readonly string[] | undefined;
  /** Columns to read, and their types. Any other gets the simplest type that holds all its values exactly. */
  schema?: Schema | undefined;
}

export const COMPRESSIONS = ["zstd", "snappy", "gzip", "none"] as const;

export interface ParquetWriteOptions {
  /** Default: `"zstd"`. */
  compression?: (typeof COMPRESSIONS)[number] | undefined;
  /** The types of some columns, whatever their values are. Default: found from the values. */
  schema?: Schema | undefined;
}

/** The columns of the `schema` option, by name. */
export type TypedColumns = ReadonlyMap<string, Column>;

/** Local. Checks the options of reading or writing. */
export function checkParquetOptions(
  call: string,
  { columns, schema, compression }: ParquetOptions & ParquetWriteOptions,
): TypedColumns {
  const areNames = Array.isArray(columns) && columns.every((name) => typeof name === "string");
  if (columns !== undefined && !(areNames && new Set(columns).size === columns.length)) {
    throw new ArgumentError(`${call}: columns must be an array of distinct names; got ${show(columns)}`);
  }
  checkChoice(`${call}: compression`, compression ?? "zstd", COMPRESSIONS);
  return new Map((schema === undefined ? [] : checkSchema(call, schema)).map((column) => [column.name, column]));
}
