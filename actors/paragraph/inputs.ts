import { checkFunction, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import type { Defined } from "../gang/define";
import { definedKey, isDefined } from "../gang/internals";
import { checkId, isTaskId, type TaskId } from "./ids";

/** Anything whose elements can be read by index, such as a container or a view. */
export interface ElementSource<Index extends unknown[], Value> {
  get(...index: Index): Value | PromiseLike<Value>;
}

export interface Filter<Value = unknown> {
  /** Equal on all locations for one function with equal parameters. */
  readonly key: string;
  readonly apply: (value: never, ...parameters: never[]) => Value;
  readonly parameters: readonly unknown[];
}

export interface ConstantInput<Value = unknown> {
  readonly kind: "constant";
  readonly value: Value;
}

export interface FilteredInput<Value = unknown> {
  readonly kind: "filtered";
  readonly id: TaskId;
  readonly filter: Filter<Value>;
}

export interface ElementInput<Value = unknown> {
  readonly kind: "element";
  readonly read: () => Value | PromiseLike<Value>;
}

/** One argument of a task: the id of the task that produces it, or `constant`, `filtered` or `element`. */
export type Input<Value = unknown> = TaskId | ConstantInput<Value> | FilteredInput<Value> | ElementInput<Value>;

/** An argument that is known already. It is copied only if the task runs elsewhere. */
export function constant<Value>(value: Value): ConstantInput<Value> {
  return { kind: "constant", value };
}

/** `source.get(...index)`, called on the location that adds the task, once the task's other inputs have arrived. */
export function element<Index extends unknown[], Value>(
  source: ElementSource<Index, Value>,
  ...index: Index
): ElementInput<Value> {
  checkFunction("element: source.get", source?.get);
  return { kind: "element", read: () => source.get(...index) };
}

/**
 * `filter(value, ...parameters)` of task `id`'s value. The filter runs at the producer, so only its result travels,
 * unless the reader's location has the whole value. Readers with the same filter and parameters share one result.
 */
export function filtered<Parameters extends (string | number | boolean)[], Value>(
  id: TaskId,
  filter: Defined<(value: never, ...parameters: Parameters) => Value>,
  ...parameters: Parameters
): FilteredInput<Value> {
  checkId("filtered: id", id);
  checkFunction("filtered: filter", filter);
  if (!isDefined(filter)) {
    throw new ArgumentError(
      `filtered: the filter on task ${show(id)} runs at the producer, so make it with gang.define on every location`,
    );
  }
  let key = definedKey(filter);
  for (const parameter of parameters) key += `,${parameterKey(parameter)}`;
  return { kind: "filtered", id, filter: { key, apply: filter as Filter<Value>["apply"], parameters } };
}

function parameterKey(parameter: unknown): string {
  if (typeof parameter === "string") return JSON.stringify(parameter);
  if (typeof parameter === "number" || typeof parameter === "boolean") {
    return Object.is(parameter, -0) ? "-0" : String(parameter);
  }
  throw new ArgumentError(`filtered: parameters must be strings, numbers or booleans; got ${show(parameter)}`);
}

export function isInput(value: unknown): value is Input {
  if (isTaskId(value)) return true;
  const kind = (value as Partial<Exclude<Input, TaskId>> | null | undefined)?.kind;
  return kind === "constant" || kind === "filtered" || kind === "element";
}
