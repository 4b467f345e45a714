import { show } from "../../../../actors/base/checks";
import { ArgumentError } from "../../../../actors/base/errors";
import { quote } from "../../errors";
import { type Batch, numberBlock } from "../block";
import { packAlike } from "../pack";

interface ColumnValues {
  string: string;
  number: number;
  bigint: bigint;
  boolean: boolean;
  date: Date;
}

/** A column's type. With `?`, a missing value is null. Without, it is NaN for a number and an error for the others. */
export type ColumnType = keyof ColumnValues | `${keyof ColumnValues}?`;

/** The columns to read, and their types. */
export type Schema = Readonly<Record<string, ColumnType>>;

type ValueOf<Type> = Type extends `${infer Kind extends keyof ColumnValues}?`
  ? ColumnValues[Kind] | null
  : ColumnValues[Type & keyof ColumnValues];

/** The records that a schema describes. */
export type RowOf<Columns extends Schema> = { -readonly [Name in keyof Columns]: ValueOf<Columns[Name]> } & {};

export interface Column {
  readonly name: string;
  readonly kind: keyof ColumnValues;
  readonly isNullable: boolean;
}

export function checkSchema(call: string, schema: unknown): Column[] {
  if (typeof schema !== "object" || schema === null || Array.isArray(schema) || Object.keys(schema).length === 0) {
    throw new ArgumentError(
      `${call}: schema must name columns and their types, as { price: "number" } does; got ${show(schema)}`,
    );
  }
  return Object.entries(schema).map(([name, type]) => {
    const [, kind, mark] = (typeof type === "string" && /^(string|number|bigint|boolean|date)(\??)$/.exec(type)) || [];
    if (kind !== undefined) return { name, kind: kind as Column["kind"], isNullable: mark === "?" };
    const types = '"string", "number", "bigint", "boolean" or "date", with ? at the end to allow null';
    throw new ArgumentError(`${call}: the type of ${show(name)} must be ${types}; got ${show(type)}`);
  });
}

/** What a missing value stands for in a column. Undefined if it may have none. */
export const blankOf = ({ kind, isNullable }: Column) =>
  isNullable ? null : kind === "number" ? Number.NaN : undefined;

export const lacksValue = ({ name, kind }: Column): string =>
  `column ${quote(name)} has no value here; to allow that, give it the type "${kind}?"`;

/** A column's values as a batch. Strings stay as they are, since callbacks are likely to want them. */
export function columnBatch({ kind, isNullable }: Column, values: readonly unknown[]): Batch {
  if (kind === "number" && !isNullable) return numberBlock(new Float64Array(values as number[]));
  return kind === "string" ? values : (packAlike(values) ?? values);
}
