import { checkNotPromise, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray, type NumberArray } from "../../../actors/base/typed-array";
import type { Column } from "../storage/columns";

export interface TypedPropertyOptions<Local extends NumberArray> {
  /** Such as `Float64Array`. Without it, values of any kind are kept in a plain array. */
  type: new (
    length: number,
  ) => Local;
}

/** Local. An unfilled array for a property's values. */
export function localValues(
  call: string,
  options: TypedPropertyOptions<NumberArray> | undefined,
  length: number,
): Column<unknown> {
  checkOptions(call, options, ["type"]);
  const type = options?.type;
  if (type === undefined) return new Array(length);
  const values = typeof type === "function" && isTypedArray(new type(0)) ? new type(length) : undefined;
  if (values !== undefined) return values;
  throw new ArgumentError(`${call}: type must be a typed array class, such as Float64Array; got ${show(type)}`);
}

/** A typed array would turn anything else into a number silently. */
export function checkStorable(values: Column<unknown>, value: unknown): unknown {
  if (typeof value === "number") return value;
  checkNotPromise("a property's initial function", value);
  if (Array.isArray(values)) return value;
  throw new ArgumentError(`a property of type ${values.constructor.name} holds numbers; got ${show(value)}`);
}
