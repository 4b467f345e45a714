// An index that is a linear function of a loop's counter is in bounds throughout if it is at both ends. Such a loop is
// written twice: without those checks, so that it can run on vectors, and with them, for when the ends fail the test.
import { between, isInteger, isWithin } from "./intervals";
import { type Assignment, assignmentsIn, flatten, type Loop, type Statement, type Variable } from "./program";
import { type Ranges, WHOLE_LIMIT } from "./ranges";

export interface Guard {
  /** Declares `fast`, and the counter's `first` and `last` values and its `step`, each followed by the suffix. */
  readonly code: string;
  /** The statements that need no check in the fast loop, with their integer results in terms of `count`. */
  readonly proven: ReadonlyMap<Assignment, string>;
}

export interface GuardContext {
  readonly ranges: Ranges;
  readonly once: ReadonlySet<Variable>;
  readonly suffix: number;
  needsCheck(statement: Assignment): boolean;
}

interface Linear {
  readonly varies: boolean;
  /** The value, as an integer, for a counter's value. */
  at(counter: string): string;
  /** A double that is at least the size of each partial result. */
  readonly size: string;
  readonly parts: readonly Assignment[];
  readonly leaves: readonly Variable[];
}

const SMALL = between(-WHOLE_LIMIT, WHOLE_LIMIT);
/**
 * The formula's length must be limited: in a chain of variables that each use the last one twice, it doubles at every
 * step.
 */
const MAX_PARTS = 64;

const unconditional = (list: readonly Statement[]): Statement[] =>
  list.flatMap((statement) => (statement.is === "block" ? unconditional(statement.body) : [statement]));

export function guardFor(loop: Loop, { ranges, once, suffix, needsCheck }: GuardContext): Guard | undefined {
  if (loop.counting === undefined) return undefined;
  const { current, start, bound, step, compare } = loop.counting;
  const inside = new Map(assignmentsIn([loop]).map((statement) => [statement.target, statement]));
  if (inside.has(bound) || inside.has(step) || loop.test.length > 1 || loop.update.length > 2) return undefined;
  const [first, last, stride] = ["first", "last", "step"].map((name) => name + suffix) as [string, string, string];

  const linear = (variable: Variable, depth = 0): Linear | undefined => {
    const statement = inside.get(variable);
    if (variable === current) {
      return { varies: true, at: (counter) => counter, size: `reach${suffix}`, parts: [], leaves: [] };
    }
    if (statement === undefined) {
      const name = `v${variable.id}`;
      return {
        varies: false,
        at: () => `(int64_t)${name}`,
        size: `pg_abs((double)${name})`,
        parts: [],
        leaves: [variable],
      };
    }
    const { op, args } = statement;
    if (depth > 12 || !once.has(variable) || !["copy", "negate", "+", "-", "*"].includes(op)) return undefined;
    const terms = args.map((argument) => linear(argument, depth + 1));
    if (!terms.every((term) => term !== undefined) || (op === "*" && terms.every(({ varies }) => varies)))
      return undefined;
    const parts = [statement, ...terms.flatMap((term) => term.parts)];
    if (parts.length > MAX_PARTS) return undefined;
    return {
      varies: terms.some(({ varies }) => varies),
      at: (counter) => `(${op === "negate" ? "-" : ""}${terms.map((term) => term.at(counter)).join(` ${op} `)})`,
      size: `(${terms.map(({ size }) => (op === "*" ? `(${size} + 1.0)` : size)).join(op === "*" ? " * " : " + ")})`,
      parts,
      leaves: terms.flatMap(({ leaves }) => leaves),
    };
  };

  // Around other loops, a failed guard costs theirs too, so it tests only what every round does.
  const innermost = !flatten(loop.body).some(({ is }) => is === "loop");
  const candidates = (innermost ? flatten(loop.body) : unconditional(loop.body)).filter((s) => s.is === "set");
  const conditions = new Set<string>();
  const proven = new Map<Assignment, string>();
  for (const check of candidates.filter((s) => (s.op === "index" || s.op === "offset") && needsCheck(s))) {
    const [index, array] = check.args as [Variable, Variable?];
    const form = array !== undefined && inside.has(array) ? undefined : linear(index);
    if (form === undefined) continue;
    const doubtful = form.leaves.filter((leaf) => !isInteger(ranges.of(leaf)));
    for (const { id } of doubtful) conditions.add(`pg_small(v${id})`);
    const mayRound = form.parts.some((part) => ranges.isChecked(part) || !isInteger(ranges.of(part.target)));
    if (mayRound) conditions.add(`${form.size} < 0x1p52`);
    for (const end of form.varies ? [first, last] : [first]) {
      const [shift, limit] = array === undefined ? [check.value!, 2 * check.value! + 1] : [0, `n${array.id}`];
      conditions.add(`(uint64_t)(${form.at(end)} + ${shift}) < (uint64_t)${limit}`);
    }
    proven.set(check, form.at(`count${suffix}`));
    for (const part of form.parts)
      if (ranges.isChecked(part)) proven.set(part, linear(part.target)!.at(`count${suffix}`));
  }
  if (proven.size === 0) return undefined;

  const up = compare[0] === "<";
  const small = (v: Variable) => (isWithin(ranges.of(v), SMALL) ? "1" : `pg_small((double)v${v.id})`);
  const strict = compare.length === 1;
  const rounded = isInteger(ranges.of(bound)) ? `v${bound.id}` : `pg_${strict === up ? "ceil" : "floor"}(v${bound.id})`;
  const ready = [
    small(start),
    small(step),
    isWithin(ranges.of(bound), SMALL) ? "1" : `pg_abs((double)v${bound.id}) <= 0x1p40`,
    `(double)v${step.id} ${up ? ">" : "<"} 0.0`,
    ranges.of(start).negativeZero ? `PG_BITS(v${start.id}) != PG_BITS(-0.0)` : "1",
  ];
  const code = `int64_t ${first} = 0, ${last} = 0, ${stride} = 1;
int fast${suffix} = ${ready.join(" && ")};
if (fast${suffix}) {
${first} = (int64_t)v${start.id};
${stride} = (int64_t)v${step.id};
int64_t end = (int64_t)${rounded} + ${strict ? (up ? -1 : 1) : 0};
${last} = ${first} + (end - ${first}) / ${stride} * ${stride};
double reach${suffix} = pg_abs((double)${first}) + pg_abs((double)${last});
fast${suffix} = ${first} ${up ? "<=" : ">="} end && ${[...conditions].join(" && ")};
}`;
  return { code, proven };
}
