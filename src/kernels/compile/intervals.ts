// Arithmetic on ranges of values. Rounding never reverses an order, so the ends can be computed in doubles.
import { NUMBER_TYPES, type NumberType } from "./number-types";
import { type Assignment, PREDICATES } from "./program";

/** Finite numbers from `lo` to `hi`. Only `ANY` takes in NaN and the infinities. */
export interface Range {
  readonly lo: number;
  readonly hi: number;
  readonly whole: boolean;
  readonly negativeZero: boolean;
}

export const SAFE = Number.MAX_SAFE_INTEGER;
export const ANY: Range = {
  lo: Number.NEGATIVE_INFINITY,
  hi: Number.POSITIVE_INFINITY,
  whole: false,
  negativeZero: true,
};

function spanning(ends: readonly number[], whole: boolean, negativeZero: boolean): Range {
  if (!ends.every(Number.isFinite)) return ANY;
  return { lo: Math.min(...ends) + 0, hi: Math.max(...ends) + 0, whole, negativeZero };
}

export const between = (lo: number, hi: number, negativeZero = false): Range => spanning([lo, hi], true, negativeZero);
export const exactly = (value: number): Range => spanning([value], Number.isInteger(value), Object.is(value, -0));
export const INT32 = between(-(2 ** 31), 2 ** 31 - 1);
export const UINT32 = between(0, 2 ** 32 - 1);

export const join = (a: Range, b: Range): Range =>
  spanning([a.lo, a.hi, b.lo, b.hi], a.whole && b.whole, a.negativeZero || b.negativeZero);

/** Whether a C integer holds every value exactly. */
export const isInteger = (r: Range): boolean => r.whole && !r.negativeZero && r.lo >= -SAFE && r.hi <= SAFE;

export const isWithin = (r: Range, outer: Range): boolean => r.whole && r.lo >= outer.lo && r.hi <= outer.hi;

export function rangeOfType(type: NumberType): Range {
  const facts = NUMBER_TYPES[type];
  return "lo" in facts ? between(facts.lo, facts.hi) : ANY;
}

const hasZero = (r: Range) => r.lo <= 0 && r.hi >= 0;
const hasMinus = (r: Range) => r.lo < 0 || r.negativeZero;
const isNatural = (r: Range) => isWithin(r, between(0, INT32.hi));
const corners = (a: Range, b: Range, f: (x: number, y: number) => number) =>
  [a.lo, a.hi].flatMap((x) => [f(x, b.lo), f(x, b.hi)]);

function bitRange(op: string, a: Range, b: Range): Range {
  const shift = b.whole && b.lo === b.hi ? b.lo & 31 : undefined;
  if (op === "&" && (isNatural(a) || isNatural(b)))
    return between(0, Math.min(...[a, b].filter(isNatural).map((r) => r.hi)));
  if ((op === "|" || op === "^") && isNatural(a) && isNatural(b)) {
    return between(0, 2 ** (32 - Math.clz32(a.hi | b.hi)) - 1);
  }
  if (op === ">>" || op === ">>>") {
    const full = op === ">>" ? INT32 : UINT32;
    const { lo, hi } = isWithin(a, full) ? a : full;
    if (shift === undefined) return between(Math.min(lo, 0), Math.max(hi, 0));
    return between(Math.floor(lo / 2 ** shift), Math.floor(hi / 2 ** shift));
  }
  if (op === "<<" && shift !== undefined && isNatural(a) && a.hi * 2 ** shift <= INT32.hi) {
    return between(a.lo * 2 ** shift, a.hi * 2 ** shift);
  }
  return INT32;
}

function arithmeticRange(op: string, a: Range, b: Range): Range {
  const whole = a.whole && b.whole;
  switch (op) {
    case "negate":
      return spanning([-a.lo, -a.hi], whole, hasZero(a));
    case "abs":
      return spanning([hasZero(a) ? 0 : Math.abs(a.lo), Math.abs(a.lo), Math.abs(a.hi)], whole, false);
    case "floor":
    case "ceil":
    case "trunc":
    case "round":
    case "sign": {
      const keepsSign = whole || op === "floor" || op === "sign";
      return between(Math[op](a.lo), Math[op](a.hi), keepsSign ? a.negativeZero : hasMinus(a));
    }
    case "+":
      return spanning([a.lo + b.lo, a.hi + b.hi], whole, a.negativeZero && b.negativeZero);
    case "-":
      return spanning([a.lo - b.hi, a.hi - b.lo], whole, a.negativeZero && hasZero(b));
    case "*": {
      const minusZero = (hasMinus(a) && (hasZero(b) || !whole)) || (hasMinus(b) && (hasZero(a) || !whole));
      return spanning(
        corners(a, b, (x, y) => x * y),
        whole,
        minusZero || a.negativeZero || b.negativeZero,
      );
    }
    case "/":
      return hasZero(b)
        ? ANY
        : spanning(
            corners(a, b, (x, y) => x / y),
            false,
            hasMinus(a) || hasMinus(b),
          );
    case "%": {
      if (hasZero(b)) return ANY;
      const most = Math.max(-b.lo, b.hi) - (whole ? 1 : 0);
      return spanning([0, Math.max(-most, Math.min(a.lo, 0)), Math.min(most, Math.max(a.hi, 0))], whole, hasMinus(a));
    }
    case "min":
    case "max":
      return spanning([Math[op](a.lo, b.lo), Math[op](a.hi, b.hi)], whole, a.negativeZero || b.negativeZero);
    default:
      return ANY;
  }
}

/** The values that an operation can give for arguments in the given ranges. */
export function intervalOf({ op, args, value }: Assignment, ranges: readonly Range[]): Range {
  const [a = ANY, b = a] = ranges;
  if (PREDICATES.has(op)) return between(0, 1);
  if (op === "literal") return exactly(value!);
  if (op === "copy") return a;
  if (op === "length" || op === "index") return between(0, 2 ** 33);
  if (op === "offset") return between(...([a.lo, a.hi].map((end) => clampOffset(end, value!)) as [number, number]));
  if (op === "load" || op === "read") return rangeOfType(args[0]!.type!);
  if (op === "clz32") return between(0, 32);
  if (/^([&|^]|<<|>>>?|imul)$/.test(op)) return bitRange(op, a, b);
  return a === ANY || b === ANY ? ANY : arithmeticRange(op, a, b);
}

const clampOffset = (end: number, radius: number) => Math.max(-radius, Math.min(radius, Math.trunc(end)));
