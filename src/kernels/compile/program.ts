// A kernel with its helpers inlined, as statements that each do one operation on variables.
import type { NumberType } from "./number-types";

/** What a kernel gets in one place of its arguments. */
export type Parameter =
  /** Any number, or an element of an array of `type`. */
  | { readonly kind: "number"; readonly type?: NumberType }
  /** An integer from 0 up to 2^31, or with `wide` up to 2^52. */
  | { readonly kind: "index"; readonly wide?: boolean }
  | { readonly kind: "boolean" }
  | { readonly kind: "array"; readonly type: NumberType }
  /** A stencil's `at`, which takes an offset for each radius. */
  | { readonly kind: "reader"; readonly type: NumberType; readonly radius: readonly number[] };

export interface Variable {
  readonly id: number;
  /** Undefined until the first assignment. */
  kind: "number" | "boolean" | "array" | "reader" | "nothing" | undefined;
  /** Of an array's or a reader's elements. */
  type?: NumberType | undefined;
  radius?: readonly number[] | undefined;
  /** Whether it may change after it has been read. */
  readonly mutable: boolean;
}

/**
 * `op` is one of JavaScript's binary operators, a function of `Math` or `Number`, or:
 *
 * - `literal`: `value`.
 * - `copy`, `negate`, `not`, `truthy`, `length`.
 * - `index` (index, array) and `offset` (offset; `value` is the radius): the first argument, or an error.
 * - `load` (array, checked index) and `read` (reader, checked offsets).
 * - `current` (counter): a counted loop's counter, which has passed the loop's test.
 */
export interface Assignment {
  readonly is: "set";
  readonly target: Variable;
  readonly op: string;
  readonly args: readonly Variable[];
  readonly value?: number;
  /** The user's source, for the message if it fails. */
  readonly piece?: string;
}

/** A loop of the form `for (let counter = start; counter < bound; counter += step)`, upwards or downwards. */
export interface Counting {
  readonly counter: Variable;
  readonly current: Variable;
  readonly start: Variable;
  readonly compare: string;
  readonly bound: Variable;
  readonly step: Variable;
}

export interface Loop {
  readonly is: "loop";
  /** Computes `condition`, before each round. */
  test: Statement[];
  readonly condition: Variable;
  body: Statement[];
  update: Statement[];
  readonly counting: Counting | undefined;
}

export type Statement =
  | Assignment
  | Loop
  | { readonly is: "store"; readonly array: Variable; readonly index: Variable; readonly value: Variable }
  | { readonly is: "if"; readonly condition: Variable; yes: Statement[]; no: Statement[] }
  | { readonly is: "block"; readonly label: number; body: Statement[] }
  /** Jumps to the end of a block. */
  | { readonly is: "exit"; readonly label: number };

export interface Program {
  /** The captured values, and then the arguments. */
  readonly inputs: readonly { readonly variable: Variable; readonly parameter: Parameter }[];
  readonly body: Statement[];
  readonly result: Variable;
}

export function listsIn(statement: Statement): Statement[][] {
  if (statement.is === "loop") return [statement.test, statement.body, statement.update];
  if (statement.is === "if") return [statement.yes, statement.no];
  return statement.is === "block" ? [statement.body] : [];
}

/** The statements of `list` and all inside them, in order. */
export function flatten(list: readonly Statement[], found: Statement[] = []): Statement[] {
  for (const statement of list) {
    found.push(statement);
    for (const inner of listsIn(statement)) flatten(inner, found);
  }
  return found;
}

export const assignmentsIn = (list: readonly Statement[]): Assignment[] =>
  flatten(list).filter((statement) => statement.is === "set");

export const COMPARISONS = new Set(["<", "<=", ">", ">=", "===", "!=="]);
export const BIT_OPERATIONS = new Set(["&", "|", "^", "<<", ">>", ">>>", "imul", "clz32"]);
export const PREDICATES = new Set([...COMPARISONS, "not", "truthy", "isNaN", "isFinite", "isInteger"]);
