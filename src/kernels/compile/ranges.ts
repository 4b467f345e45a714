// The values that each variable can take. One that holds only safe integers becomes an integer in C.
import { type Demands, INDEX, SIGN, VALUE } from "./demands";
import { ANY, between, exactly, INT32, intervalOf, isInteger, join, type Range, rangeOfType, SAFE } from "./intervals";
import { type Assignment, type Counting, flatten, type Parameter, type Program, type Variable } from "./program";

/** A captured value or an argument that leads to an index is compiled as an integer while it is one within this size. */
export const WHOLE_LIMIT = 2 ** 40;

export interface Ranges {
  of(variable: Variable): Range;
  /** Whether the result is an integer only because the code checks that it is, and fails otherwise. */
  isChecked(statement: Assignment): boolean;
}

function rangeOfInput(parameter: Parameter, whole: boolean): Range {
  if (parameter.kind === "index") return between(0, parameter.wide ? 2 ** 52 : INT32.hi);
  if (parameter.kind === "boolean") return between(0, 1);
  if (parameter.kind !== "number") return ANY;
  return whole ? between(-WHOLE_LIMIT, WHOLE_LIMIT) : rangeOfType(parameter.type ?? "Float64Array");
}

function rangeInLoop(
  { counter, start, compare, bound, step }: Counting,
  of: (v: Variable) => Range | undefined,
): Range {
  const [first, end, stride] = [of(start) ?? ANY, of(bound) ?? ANY, of(step) ?? exactly(0)];
  const all = join(of(counter) ?? first, first);
  const whole = first.whole && stride.whole;
  const up = compare[0] === "<";
  const gap = whole && end.whole && compare.length === 1 ? 1 : 0;
  const near = up ? (stride.lo >= 0 ? first.lo : all.lo) : stride.hi <= 0 ? first.hi : all.hi;
  const far = end === ANY ? (up ? all.hi : all.lo) : up ? end.hi - gap : end.lo + gap;
  const [lo, hi] = up ? [near, Math.max(near, far)] : [Math.min(near, far), near];
  if (!Number.isFinite(lo) || !Number.isFinite(hi)) return ANY;
  return whole ? between(Math.floor(lo), Math.ceil(hi), first.negativeZero) : { lo, hi, whole, negativeZero: true };
}

/** A range that keeps growing jumps to the next of these, so that the search ends. */
const LOWER_STOPS = [0, -1, INT32.lo, -2 * WHOLE_LIMIT, -SAFE];
const UPPER_STOPS = [0, INT32.hi, 2 ** 32 - 1, 2 * WHOLE_LIMIT, SAFE];
const ROUNDS_BEFORE_WIDENING = 4;

function widen(old: Range, next: Range): Range {
  const lo = next.lo < old.lo ? LOWER_STOPS.find((stop) => stop <= next.lo) : next.lo;
  const hi = next.hi > old.hi ? UPPER_STOPS.find((stop) => stop >= next.hi) : next.hi;
  return lo === undefined || hi === undefined ? ANY : { ...next, lo, hi };
}

/** `wholeInputs` are the inputs that are known to be integers within `WHOLE_LIMIT`. */
export function findRanges(program: Program, demands: Demands, wholeInputs: ReadonlySet<Variable>): Ranges {
  const ranges = new Map(
    program.inputs.map((i) => [i.variable, rangeOfInput(i.parameter, wholeInputs.has(i.variable))]),
  );
  const of = (variable: Variable) => ranges.get(variable) ?? ANY;
  const statements = flatten(program.body);
  const loops = new Map(
    statements.flatMap((s) => (s.is === "loop" && s.counting ? [[s.counting.current, s.counting]] : [])),
  );

  const isChecked = (statement: Assignment): boolean => {
    const { op, args, target } = statement;
    const demand = demands(target);
    if (!(demand & INDEX) || !"+-*%".includes(op) || !args.every((argument) => isInteger(of(argument)))) return false;
    const unchecked = intervalOf(statement, args.map(of));
    if (unchecked.lo >= -SAFE && unchecked.hi <= SAFE) return false;
    if (demand & SIGN && op !== "+" && op !== "-" && args.some((argument) => of(argument).lo < 0)) return false;
    // A product that has other uses may be meant to be huge, and such a remainder to be NaN.
    const slowGrowth = op !== "%" && (op !== "*" || args.some((a) => of(a).lo >= -16 && of(a).hi <= 16));
    return slowGrowth || !(demand & VALUE);
  };
  const rangeOf = (statement: Assignment): Range => {
    const { op, args, target } = statement;
    if (op === "current") return rangeInLoop(loops.get(target)!, (variable) => ranges.get(variable));
    if (!isChecked(statement)) return intervalOf(statement, args.map(of));
    const { lo, hi } = op === "%" ? join(of(args[0]!), exactly(0)) : intervalOf(statement, args.map(of));
    const clamp = (end: number) => Math.max(-SAFE, Math.min(SAFE, end));
    return between(clamp(lo), clamp(hi));
  };

  const assignments = statements.filter((statement) => statement.is === "set");
  for (let round = 0, changed = true; changed; round++) {
    changed = false;
    for (const statement of assignments) {
      const { target } = statement;
      const old = ranges.get(target);
      let next = rangeOf(statement);
      if (next !== ANY && !(demands(target) & SIGN)) next = { ...next, negativeZero: false };
      if (old !== undefined) next = join(old, next);
      if (old !== undefined && Bun.deepEquals(old, next)) continue;
      const widens = old !== undefined && target.mutable && round >= ROUNDS_BEFORE_WIDENING;
      ranges.set(target, widens ? widen(old, next) : next);
      changed = true;
    }
  }
  return { of, isChecked };
}
