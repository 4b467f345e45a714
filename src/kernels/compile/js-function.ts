// A program as JavaScript that checks its indices as the C does, for when there is no compiler.

import { checkFailure } from "./failures";
import { type Assignment, assignmentsIn, type Program, type Statement, type Variable } from "./program";

const name = ({ id }: Variable) => `v${id}`;

const UNARY: Record<string, string> = { negate: "-", not: "!", truthy: "!!", current: "", offset: "" };

function expressionOf({ op, args, value, target }: Assignment, number: number): string {
  const [a, b, ...rest] = args.map(name);
  if (op === "literal")
    return target.kind === "boolean" ? String(value === 1) : Object.is(value, -0) ? "-0" : `${value}`;
  if (op === "copy") return target.kind === args[0]!.kind ? a! : `+${a}`;
  if (op in UNARY) return `${UNARY[op]}${a}`;
  if (op === "length") return `${a}.length`;
  if (op === "load") return `${a}[${b}]`;
  if (op === "read") return `${a}(${[b, ...rest].join(", ")})`;
  if (op === "index") return `${b}[${a}] === undefined ? fail(${number}, ${a}, ${b}.length) : ${a}`;
  if (!/^\w/.test(op)) return `${a} ${op} ${b}`;
  return `${op.startsWith("is") ? "Number" : "Math"}.${op}(${args.map(name).join(", ")})`;
}

/** Returns a function that takes the first `captured` inputs, and returns a function of the others. */
export function writeJavaScript(
  program: Program,
  captured: number,
): (...values: unknown[]) => (...args: unknown[]) => unknown {
  const assignments = assignmentsIn(program.body);
  const numbers = new Map(assignments.map((statement, number) => [statement, number]));
  const write = (list: readonly Statement[]): string => list.map(writeStatement).join("\n");
  const writeStatement = (s: Statement): string => {
    if (s.is === "set") return `${name(s.target)} = ${expressionOf(s, numbers.get(s)!)};`;
    if (s.is === "store") return `${name(s.array)}[${name(s.index)}] = ${name(s.value)};`;
    if (s.is === "if") return `if (${name(s.condition)}) {${write(s.yes)}} else {${write(s.no)}}`;
    if (s.is === "block") return `end${s.label}: {${write(s.body)}}`;
    if (s.is === "exit") return `break end${s.label};`;
    return `for (;;) {${write(s.test)} if (!${name(s.condition)}) break; ${write(s.body)} ${write(s.update)}}`;
  };
  const inputs = program.inputs.map(({ variable }) => name(variable));
  const locals = new Set([...assignments.map(({ target }) => target), program.result].map(name));
  const text = `"use strict"; return (${inputs.slice(0, captured)}) => (${inputs.slice(captured)}) => {
    let ${[...locals]}; ${write(program.body)} return ${name(program.result)}; };`;
  return new Function("fail", text)((number: number, value: number, limit: number) => {
    throw checkFailure(assignments[number]!, value, limit);
  });
}
