// A program as one C function. It holds only numbers and names made here: no text of the user's gets into it.
import { cLiteral, cOperation, cTypeFor, type Operand, stored } from "./c-operations";
import { between, isInteger, isWithin, type Range, SAFE } from "./intervals";
import { assignedOnce } from "./invariants";
import { guardFor } from "./loop-guard";
import { cTypeOf } from "./number-types";
import { type Assignment, assignmentsIn, type Loop, type Program, type Statement, type Variable } from "./program";
import type { Ranges } from "./ranges";

export interface CFunction {
  /** Needs the macros `PG_NAME`, and `PG_CHECKS`, the number of its first check. */
  readonly code: string;
  readonly result: Range;
  /** The statements that may fail, by their number. */
  readonly checks: readonly Assignment[];
}

export interface COptions {
  /** Whether an index is known to be in bounds, from the size of an array. */
  isInBounds(statement: Assignment): boolean;
  /** No array that is written overlaps another. */
  readonly disjoint: boolean;
  /** The variables that have one value throughout a skeleton's call. */
  readonly fixed: ReadonlySet<Variable>;
  /** For OpenCL: `pg_report` comes first, arrays are in global memory, and a reader is a `Window`. */
  readonly device: boolean;
}

const name = ({ id }: Variable) => `v${id}`;

/** A reader is a pointer to the centre, and the stride of each dimension but the last. An array comes with its length. */
function declarationsOf(variable: Variable, ranges: Ranges, { disjoint, device }: COptions): string[] {
  const { id, kind, type, radius } = variable;
  if (kind === "array")
    return [
      `${device ? "__global const " : ""}${cTypeOf(type!)} *${disjoint ? "restrict" : ""} v${id}`,
      `int64_t n${id}`,
    ];
  if (kind !== "reader") return [`${cTypeFor(ranges.of(variable))} v${id}`];
  if (device) return [`Window v${id}`];
  return [`const ${cTypeOf(type!)} *v${id}`, ...radius!.slice(1).map((_, axis) => `int64_t s${id}_${axis}`)];
}

export function writeFunction(program: Program, ranges: Ranges, options: COptions): CFunction {
  const checks: Assignment[] = [];
  const once = assignedOnce(program.body);
  const labels = new Map<number, string>();
  const proven = new Map<Assignment, string>();
  let suffixes = 0;
  const operand = (variable: Variable): Operand => ({ text: name(variable), range: ranges.of(variable) });

  const needsCheck = (statement: Assignment): boolean => {
    if (proven.has(statement)) return false;
    if (statement.op === "index") return !options.isInBounds(statement);
    return !isWithin(ranges.of(statement.args[0]!), between(-statement.value!, statement.value!));
  };
  const failure = (statement: Assignment, good: string, value: string, limit = "0") => {
    if (!checks.includes(statement)) checks.push(statement);
    return `if (!PG_LIKELY(${good})) pg_fail(PG_CHECKS + ${checks.indexOf(statement)}, (double)${value}, (double)${limit});\n`;
  };

  /** The check that must come before a statement, if any, and its value. */
  const expressionOf = (statement: Assignment): [check: string, value: string] => {
    const { op, args, target, value } = statement;
    const [a, b] = args.map(name) as [string, string];
    if (proven.has(statement)) return ["", proven.get(statement)!];
    if (op === "literal") return ["", isInteger(ranges.of(target)) ? String(value! + 0) : cLiteral(value!)];
    if (op === "length") return ["", `n${args[0]!.id}`];
    if (op === "load") return ["", `${a}[${b}]`];
    if (op === "read" && options.device) return ["", `at(${args.map(name)})`];
    if (op === "read") {
      const terms = args
        .slice(1)
        .map((o, axis) => (axis < args.length - 2 ? `${name(o)} * s${args[0]!.id}_${axis}` : name(o)));
      return ["", `${a}[${terms.join(" + ")}]`];
    }
    if (op === "index" || op === "offset") {
      if (!needsCheck(statement)) return ["", a];
      const [lo, end] = op === "index" ? ["0", `n${args[1]!.id}`] : [`${-value!}`, `${value! + 1}`];
      const good = isInteger(ranges.of(args[0]!))
        ? `(uint64_t)((int64_t)${a} - ${lo}) < (uint64_t)(${end} - ${lo})`
        : `${a} >= ${lo} && ${a} < (double)${end} && (double)(int64_t)${a} == ${a}`;
      return [failure(statement, good, a, op === "index" ? end : `${value}`), a];
    }
    if (op === "/" && options.fixed.has(args[1]!)) return ["", `PG_DIVIDE_BY_FIXED((double)${a}, (double)${b})`];
    if (!ranges.isChecked(statement)) return ["", cOperation(op, args.map(operand), ranges.of(target))];
    const exact = `((int64_t)${a} ${op} (int64_t)${b})`;
    if (op === "%") return [failure(statement, `${b} != 0`, "PG_NAN"), exact];
    if (op !== "*")
      return [failure(statement, `(uint64_t)(${exact} + ${SAFE}) <= 2 * (uint64_t)${SAFE}`, exact), exact];
    const rounded = `((double)${a} * (double)${b})`;
    return [failure(statement, `pg_abs(${rounded}) < 0x1p53`, rounded), exact];
  };

  const writeLoop = (loop: Loop, guarded: boolean): string => {
    const suffix = suffixes++;
    const plain = (inner: boolean) =>
      `for (;;) {\n${write(loop.test, inner)}if (!${name(loop.condition)}) break;\n${write([...loop.body, ...loop.update], inner)}}`;
    const guard = guarded ? guardFor(loop, { ranges, once, suffix, needsCheck }) : undefined;
    if (guard === undefined) return plain(guarded);
    const added = new Map(guard.proven).set(loop.body[0] as Assignment, `count${suffix}`);
    for (const [statement, value] of added) proven.set(statement, value);
    const body = write(loop.body, true);
    for (const statement of added.keys()) proven.delete(statement);
    const compare = `${loop.counting!.compare[0]}=`;
    const head = `for (int64_t count${suffix} = first${suffix}; count${suffix} ${compare} last${suffix}; count${suffix} += step${suffix})`;
    return `{\n${guard.code}\nif (PG_LIKELY(fast${suffix})) ${head} {\n${body}} else ${plain(false)}\n}`;
  };

  const writeStatement = (statement: Statement, guarded: boolean): string => {
    switch (statement.is) {
      case "set": {
        const { target, args } = statement;
        if (target.kind === "array") return `${name(target)} = ${name(args[0]!)}; n${target.id} = n${args[0]!.id};`;
        const [check, value] = expressionOf(statement);
        return `${check}${name(target)} = (${cTypeFor(ranges.of(target))})(${value});`;
      }
      case "store": {
        const { array, index, value } = statement;
        return `${name(array)}[${name(index)}] = ${stored(array.type!, operand(value))};`;
      }
      case "if":
        return `if (${name(statement.condition)}) {\n${write(statement.yes, guarded)}} else {\n${write(statement.no, guarded)}}`;
      case "block": {
        const label = `end${suffixes++}`;
        labels.set(statement.label, label);
        return `${write(statement.body, guarded)}${label}:;`;
      }
      case "exit":
        return `goto ${labels.get(statement.label)};`;
      case "loop":
        return writeLoop(statement, guarded);
    }
  };
  const write = (list: readonly Statement[], guarded: boolean): string =>
    list.map((statement) => `${writeStatement(statement, guarded)}\n`).join("");

  const parameters = program.inputs.flatMap(({ variable }) => declarationsOf(variable, ranges, options));
  if (options.device) parameters.unshift("__global double *pg_report");
  const locals = [...new Set(assignmentsIn(program.body).map(({ target }) => target))];
  const declarations = locals
    .flatMap((local) => declarationsOf(local, ranges, { ...options, disjoint: false }))
    .map((local) => `${local} = 0;\n`);
  const returns = program.result.kind === "number" || program.result.kind === "boolean";
  const result = returns ? ranges.of(program.result) : between(0, 0);
  const code = `PG_INLINE ${cTypeFor(result)} PG_NAME(${parameters.join(", ") || "void"}) {
${declarations.join("")}${write(program.body, true)}return ${returns ? name(program.result) : 0};
}`;
  return { code, result, checks };
}
