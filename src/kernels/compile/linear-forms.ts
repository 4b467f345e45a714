// Finds the weighted sums in a kernel that has no branch or loop, so that they can be regrouped.
import { Builder } from "./builder";
import type { Assignment, Program, Variable } from "./program";

/** A product or quotient by a value that is the same for every cell, but not known when the kernel is compiled. */
interface Scale {
  readonly op: string;
  readonly by: Variable;
}

/** A value times a weight, which is `factor` and all the `scales`. */
export interface Term {
  readonly value: Variable;
  readonly factor: number;
  readonly scales: readonly Scale[];
}

export interface Read {
  readonly reader: Variable;
  readonly offsets: readonly number[];
}

export const scalesKey = ({ scales }: Term): string =>
  scales
    .map(({ op, by }) => op + by.id)
    .sort()
    .join("");

const FOLDS: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  negate: (a) => -a,
  offset: (a) => a,
};

const times = (terms: readonly Term[], by: number) => terms.map((term) => ({ ...term, factor: term.factor * by }));

function sumOf(a: readonly Term[], b: readonly Term[]): Term[] {
  const alike = Map.groupBy([...a, ...b], (term) => `${term.value.id}${scalesKey(term)}`);
  return Array.from(alike.values(), ([first, second]) => ({
    ...first!,
    factor: first!.factor + (second?.factor ?? 0),
  }));
}

/** Builds a program in which each variable is set once, and equal operations share one. */
export class LinearForms {
  /** The reads at constant offsets, by the variable that holds each. */
  readonly reads = new Map<Variable, Read>();
  readonly #code = new Builder();
  readonly #definitions = new Map<Variable, Assignment>();
  readonly #known = new Map<string, Variable>();
  readonly #constants = new Map<Variable, number>();
  readonly #fixed = new Set<Variable>();
  readonly #forms = new Map<Variable, readonly Term[]>();

  /** A new input. A `fixed` one is the same for every cell. */
  input(like: Omit<Variable, "id" | "mutable">, fixed = false): Variable {
    const variable = { ...like, ...this.#code.variable(like.kind) };
    if (fixed) this.#fixed.add(variable);
    return variable;
  }

  literal(value: number): Variable {
    const variable = this.compute("literal", [], { value });
    this.#constants.set(variable, value);
    return variable;
  }

  compute(op: string, args: Variable[], extra?: Pick<Assignment, "value" | "piece">): Variable {
    const value = Object.is(extra?.value, -0) ? "-0" : extra?.value;
    return this.#known.getOrInsertComputed(`${op} ${value} ${args.map(({ id }) => id)}`, () => {
      const [statement] = this.#code.collect(() => this.#code.compute(op, args, extra)) as [Assignment];
      this.#definitions.set(statement.target, statement);
      if (args.every((argument) => this.#fixed.has(argument))) this.#fixed.add(statement.target);
      return statement.target;
    });
  }

  read(reader: Variable, offsets: readonly number[]): Variable {
    const value = this.compute("read", [reader, ...offsets.map((offset) => this.literal(offset))]);
    this.reads.set(value, { reader, offsets });
    return value;
  }

  /**
   * Copies the statements of a kernel whose checks cannot fail, and returns its result. `renamed` has the new inputs.
   * Each weighted sum that is the result, or goes into some other operation, is replaced by what `regroup` makes of it.
   */
  copy(
    body: readonly Assignment[],
    result: Variable,
    renamed: Map<Variable, Variable>,
    regroup: (terms: readonly Term[]) => Variable | undefined,
  ): Variable {
    const settled = new Map<Variable, Variable>();
    const settle = (variable: Variable) =>
      settled.getOrInsertComputed(variable, () => regroup(this.#formOf(variable)) ?? variable);
    for (const statement of body) {
      const args = statement.args.map((argument) => renamed.get(argument)!);
      renamed.set(statement.target, this.#copyOne(statement, args, settle));
    }
    return settle(renamed.get(result)!);
  }

  /** The sum of some terms, with one product for each weight. */
  total(terms: readonly Term[]): Variable {
    const add = (values: Variable[]) => values.reduce((a, b) => this.compute("+", [a, b]));
    const byWeight = Map.groupBy(terms, (term) => `${term.factor} ${scalesKey(term)}`);
    return add(
      Array.from(byWeight.values(), (alike) => {
        const { factor, scales } = alike[0]!;
        const weight = scales.reduce((so, { op, by }) => this.compute(op, [so, by]), this.literal(factor));
        return this.compute("*", [weight, add(alike.map(({ value }) => value).sort((a, b) => a.id - b.id))]);
      }),
    );
  }

  /** The program of only those statements that `result` needs. */
  programFor(result: Variable, inputs: Program["inputs"]): Program {
    const needed = new Set([result]);
    for (const variable of needed) for (const each of this.#definitions.get(variable)?.args ?? []) needed.add(each);
    return { inputs, result, body: [...this.#definitions.values()].filter(({ target }) => needed.has(target)) };
  }

  #formOf(value: Variable): readonly Term[] {
    return this.#forms.get(value) ?? [{ value, factor: 1, scales: [] }];
  }

  #copyOne(statement: Assignment, args: Variable[], settle: (variable: Variable) => Variable): Variable {
    const { op, value } = statement;
    const constants = args.map((argument) => this.#constants.get(argument)!);
    const areConstant = (from: number) => args.slice(from).every((argument) => this.#constants.has(argument));
    if (op === "copy") return args[0]!;
    if (op === "literal") return this.literal(value!);
    if (op in FOLDS && areConstant(0)) return this.literal(FOLDS[op]!(constants[0]!, constants[1]!));
    if (op === "read" && areConstant(1)) return this.read(args[0]!, constants.slice(1));
    const extra = value === undefined ? undefined : { value };
    const form = this.#linear(op, args);
    const target = this.compute(op, form === undefined ? args.map(settle) : args, extra);
    if (form !== undefined) this.#forms.set(target, form);
    return target;
  }

  /** Undefined unless the operation is a sum, or a product by something fixed. */
  #linear(op: string, args: readonly Variable[]): Term[] | undefined {
    if (args.every((argument) => this.#fixed.has(argument))) return undefined;
    const [a, b] = (op === "*" && this.#fixed.has(args[0]!) ? args.toReversed() : args) as [Variable, Variable];
    if (op === "negate") return times(this.#formOf(a), -1);
    if (op === "+" || op === "-") return sumOf(this.#formOf(a), times(this.#formOf(b), op === "+" ? 1 : -1));
    if ((op !== "*" && op !== "/") || !this.#fixed.has(b)) return undefined;
    const constant = this.#constants.get(b);
    if (constant !== undefined) return times(this.#formOf(a), op === "*" ? constant : 1 / constant);
    return this.#formOf(a).map((term) => ({ ...term, scales: [...term.scales, { op, by: b }] }));
  }
}
