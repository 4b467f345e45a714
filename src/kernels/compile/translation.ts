import { type CFunction, writeFunction } from "./c-function";
import { COUNT, type Demands, findDemands, INDEX } from "./demands";
import { between, isWithin } from "./intervals";
import { fixedBy } from "./invariants";
import { writeJavaScript } from "./js-function";
import { lower } from "./lower";
import { numberTypeOf } from "./number-types";
import { type Assignment, assignmentsIn, flatten, type Parameter, type Program } from "./program";
import { findRanges, type Ranges, WHOLE_LIMIT } from "./ranges";
import type { Resolved } from "./uses";

/** The C of a kernel for one choice of what it may assume about its inputs. */
export interface Variant extends CFunction {
  /** Tells it from every other in the process. */
  readonly id: number;
  readonly ranges: Ranges;
  /** The same in OpenCL C. */
  forDevice(): CFunction;
}

/** An array is a table if its indices are known to lie below this, and then its length is checked once, before the call. */
const TABLE = between(0, 2 ** 16);

let variantCount = 0;

export function parameterFor(value: unknown): Parameter | undefined {
  if (typeof value === "number") return { kind: "number" };
  if (typeof value === "boolean") return { kind: "boolean" };
  const type = numberTypeOf(value);
  return type && { kind: "array", type };
}

const isWhole = (value: unknown) =>
  Number.isInteger(value) && Math.abs(value as number) <= WHOLE_LIMIT && !Object.is(value, -0);

/** A kernel, translated for certain kinds of captured values and arguments. */
export class Translation {
  readonly program: Program;
  readonly captured: number;
  /** The inputs that it may store into. */
  readonly written: readonly number[];
  readonly loops: boolean;
  readonly #indices: readonly Assignment[];
  readonly #demands: Demands;
  /** The inputs that are worth compiling as integers. */
  readonly #counts: readonly number[];
  readonly #analyses = new Map<
    string,
    { ranges: Ranges; tables: [input: number, length: number][]; variants: Variant[] }
  >();
  #javaScript: ReturnType<typeof writeJavaScript> | undefined;

  /** The first `captured` inputs of `program` are the values that the kernel takes from outside. */
  constructor(program: Program, captured: number) {
    this.program = program;
    this.captured = captured;
    this.#demands = findDemands(this.program);
    const { inputs, body } = this.program;
    const statements = flatten(body);
    const targets = statements.flatMap((statement) => (statement.is === "store" ? [statement.array] : []));
    const unknown = targets.some((target) => !inputs.some(({ variable }) => variable === target));
    const where = (test: (input: Program["inputs"][number]) => unknown) =>
      inputs.flatMap((input, k) => (test(input) ? [k] : []));
    this.written = where(({ variable }) => variable.kind === "array" && (unknown || targets.includes(variable)));
    this.#counts = where(
      (input) => input.parameter.kind === "number" && this.#demands(input.variable) & (INDEX | COUNT),
    );
    this.#indices = assignmentsIn(body).filter(({ op }) => op === "index");
    this.loops = statements.some(({ is }) => is === "loop");
  }

  /** The C that is right for `values`, which are the first inputs, or all. */
  variantFor(values: readonly unknown[], disjoint = false): Variant {
    const { program } = this;
    const whole = this.#counts.filter((input) => isWhole(values[input]));
    const key = whole.join();
    let analysis = this.#analyses.get(key);
    if (analysis === undefined) {
      const ranges = findRanges(program, this.#demands, new Set(whole.map((k) => program.inputs[k]!.variable)));
      const tables = this.#indices.flatMap((statement) => this.#tableOf(statement, ranges) ?? []);
      analysis = { ranges, tables: tables.map(({ input, length }) => [input, length]), variants: [] };
      this.#analyses.set(key, analysis);
    }
    const { ranges, tables, variants } = analysis;
    const roomy = tables.every(
      ([input, length]) => ((values[input] as Float64Array | undefined)?.length ?? 0) >= length,
    );
    const choice = 2 * Number(roomy) + Number(disjoint);
    if (variants[choice] === undefined) {
      const isInBounds = (statement: Assignment) => roomy && this.#tableOf(statement, ranges) !== undefined;
      const fixed = fixedBy(
        program.body,
        program.inputs.slice(0, this.captured).map(({ variable }) => variable),
      );
      const write = (device: boolean) => writeFunction(program, ranges, { isInBounds, disjoint, fixed, device });
      variants[choice] = { ...write(false), id: variantCount++, ranges, forDevice: () => write(true) };
    }
    return variants[choice];
  }

  #tableOf({ args: [index, array] }: Assignment, ranges: Ranges) {
    const input = this.program.inputs.findIndex(({ variable }) => variable === array);
    const range = ranges.of(index!);
    return input >= 0 && isWithin(range, TABLE) ? { input, length: range.hi + 1 } : undefined;
  }

  /** The kernel as JavaScript that checks its indices; undefined if it has none, so that the user's function will do. */
  checkedFunction(captured: readonly unknown[]): ((...args: unknown[]) => unknown) | undefined {
    if (this.#indices.length === 0) return undefined;
    this.#javaScript ??= writeJavaScript(this.program, this.captured);
    return this.#javaScript(...captured);
  }
}

const MAX_TRANSLATIONS = 4096;

// Compiled code, not runtime state: simulated locations may share it.
const translations = new Map<string, Translation>();

const signatures = new WeakMap<object, string>();

function keyOf(parameter: Parameter): string {
  if (parameter.kind === "index") return parameter.wide ? "wide" : "index";
  if (parameter.kind === "reader") return `${parameter.type}(${parameter.radius})`;
  return parameter.kind === "boolean" || !parameter.type ? parameter.kind : parameter.kind + parameter.type;
}

export function translate(resolved: Resolved, parameters: readonly Parameter[]): Translation {
  const key = resolved.key + signatures.getOrInsertComputed(parameters, () => parameters.map(keyOf).join());
  let translation = translations.get(key);
  if (translation === undefined) {
    const captured = resolved.values.map((value) => parameterFor(value)!);
    translation = new Translation(lower(resolved.closure, captured, parameters), captured.length);
    if (translations.size >= MAX_TRANSLATIONS) translations.clear();
    translations.set(key, translation);
  }
  return translation;
}
