// One operation as a C expression.
import { ANY, between, INT32, isInteger, isWithin, type Range, rangeOfType, UINT32 } from "./intervals";
import { cTypeOf, type NumberType } from "./number-types";
import { COMPARISONS } from "./program";

/** A C expression, and the values that it can have. Its C type is `cTypeFor(range)`. */
export interface Operand {
  readonly text: string;
  readonly range: Range;
}

export function cTypeFor(range: Range): string {
  if (!isInteger(range)) return "double";
  return isWithin(range, INT32) ? "int32_t" : isWithin(range, UINT32) ? "uint32_t" : "int64_t";
}

export function cLiteral(value: number): string {
  if (Number.isNaN(value)) return "PG_NAN";
  if (value < 0 || Object.is(value, -0)) return `(-${cLiteral(-value)})`;
  return Number.isFinite(value) ? value.toExponential() : "PG_INFINITY";
}

const real = ({ text }: Operand) => `(double)${text}`;
const wide = ({ text }: Operand) => `(int64_t)${text}`;

/** JavaScript's ToInt32. */
function int32(operand: Operand): string {
  if (isInteger(operand.range)) return `(int32_t)${operand.text}`;
  const { lo, hi } = operand.range;
  if (lo >= INT32.lo && hi <= INT32.hi) return `(int32_t)${operand.text}`;
  return lo > -(2 ** 63) && hi < 2 ** 63 ? `(int32_t)${wide(operand)}` : `pg_int32(${operand.text})`;
}
const uint32 = (operand: Operand) => `(uint32_t)${int32(operand)}`;

/** What an array of `type` holds after JavaScript has stored `operand` in it. */
export function stored(type: NumberType, operand: Operand): string {
  const cast = `(${cTypeOf(type)})`;
  if (type.startsWith("Float")) return `${cast}${real(operand)}`;
  if (type === "Uint8ClampedArray" && !isWithin(operand.range, rangeOfType(type))) return `pg_clamp8(${real(operand)})`;
  return `${cast}${int32(operand)}`;
}

function onBits(op: string, a: Operand, b: Operand): string | undefined {
  const shift = `(${int32(b)} & 31)`;
  if (op === "&" || op === "|" || op === "^") return `${int32(a)} ${op} ${int32(b)}`;
  if (op === "<<") return `(int32_t)(${uint32(a)} << ${shift})`;
  if (op === ">>") return `${int32(a)} >> ${shift}`;
  if (op === ">>>") return `${uint32(a)} >> ${shift}`;
  if (op === "imul") return `(int32_t)(${uint32(a)} * ${uint32(b)})`;
  return op === "clz32" ? `pg_clz32(${uint32(a)})` : undefined;
}

function onIntegers(op: string, a: Operand, b: Operand, result: Range): string | undefined {
  // Narrow arithmetic puts twice as many lanes in a vector. The least integer is left out, as its % -1 traps.
  const narrow = [a.range, b.range, result].every((range) =>
    isWithin(range, op === "%" ? between(0, INT32.hi) : INT32),
  );
  const [x, y] = narrow ? [a.text, b.text] : [wide(a), wide(b)];
  if (COMPARISONS.has(op)) return `${x} ${op.slice(0, 2)} ${y}`;
  if (op === "+" || op === "-" || op === "*" || op === "%") return `${x} ${op} ${y}`;
  if (op === "min" || op === "max") return `${x} ${op === "min" ? "<" : ">"} ${y} ? ${x} : ${y}`;
  if (op === "negate") return `-${x}`;
  if (op === "abs") return `${x} < 0 ? -${x} : ${x}`;
  if (op === "truthy") return `${x} != 0`;
  if (op === "not") return `!${x}`;
  return ["floor", "ceil", "trunc", "round"].includes(op) ? x : undefined;
}

const constantOf = ({ range }: Operand) => (range !== ANY && range.lo === range.hi ? range.lo : Number.NaN);

function onReals(op: string, operands: readonly Operand[]): string {
  const [x, y] = operands.map(real);
  const constant = constantOf(operands.at(-1)!);
  if (COMPARISONS.has(op)) return `${x} ${op.slice(0, 2)} ${y}`;
  switch (op) {
    case "+":
    case "-":
    case "*":
    case "/":
      return `${x} ${op} ${y}`;
    case "%":
      return `pg_remainder${constant >= 1 && 2 ** Math.round(Math.log2(constant)) === constant ? "2" : ""}(${x}, ${y})`;
    case "**":
      return `pg_power(${x}, ${y})`;
    case "negate":
      return `-${x}`;
    case "fround":
      return `(float)${x}`;
    case "truthy":
      return `pg_abs(${x}) > 0.0`;
    case "isNaN":
      return `${x} != ${x}`;
    case "isFinite":
      return `pg_abs(${x}) < PG_INFINITY`;
    case "isInteger":
      return `(pg_abs(${x}) < PG_INFINITY) & (pg_trunc(${x}) == ${x})`;
    default:
      return `pg_${op}(${operands.map(real).join(", ")})`;
  }
}

/** An operation on numbers that cannot fail, whose results lie in `result`. */
export function cOperation(op: string, operands: readonly Operand[], result: Range): string {
  const [a, b = a] = operands as [Operand, Operand?];
  if (op === "copy" || op === "current") return a.text;
  const integers = isInteger(result) && operands.every(({ range }) => isInteger(range));
  return onBits(op, a, b) ?? (integers ? onIntegers(op, a, b, result) : undefined) ?? onReals(op, operands);
}
