// What each variable's value is used for, found by going backwards from the uses.
import { BIT_OPERATIONS, flatten, PREDICATES, type Program, type Variable } from "./program";

/** It leads to an index by sums and products. */
export const INDEX = 1;
/** It starts or ends a loop, or is otherwise likely to be an integer. */
export const COUNT = 2;
/** It has a use besides those two. */
export const VALUE = 4;
/** -0 and 0 would give different results. */
export const SIGN = 8;

export type Demands = (variable: Variable) => number;

const PASSING = new Set(["copy", "current", "+", "-", "negate", "min", "max"]);
const ROUNDING = new Set(["floor", "ceil", "trunc", "round"]);

/** What an operation asks of one argument, if `demand` is asked of its result. */
function demandOn(op: string, position: number, demand: number): number {
  if (op === "index" || op === "offset") return INDEX;
  if (op === "load" || op === "read") return 0;
  if (PASSING.has(op)) return demand;
  if (op === "*") return demand & ~COUNT;
  if (op === "abs") return demand & ~SIGN;
  if (op === "%") return VALUE | (position === 0 ? demand & SIGN : 0) | (demand & INDEX ? COUNT : 0);
  if (ROUNDING.has(op) || (op === "/" && position === 0)) return VALUE | (demand & SIGN);
  return PREDICATES.has(op) || BIT_OPERATIONS.has(op) ? VALUE : VALUE | SIGN;
}

export function findDemands({ body, result }: Program): Demands {
  const demands = new Map<Variable, number>([[result, VALUE | SIGN]]);
  const of = (variable: Variable) => demands.get(variable) ?? 0;
  let changed = true;
  const ask = (variable: Variable, demand: number) => {
    changed ||= (of(variable) | demand) !== of(variable);
    demands.set(variable, of(variable) | demand);
  };
  const statements = flatten(body).reverse();
  const countings = statements.flatMap((s) => (s.is === "loop" && s.counting ? [{ ...s.counting, ...s }] : []));
  const loopTests = new Set(countings.map(({ condition }) => condition));
  const literals = new Map(
    statements.flatMap((s) => (s.is === "set" && s.op === "literal" ? [[s.target, s.value]] : [])),
  );
  while (changed) {
    changed = false;
    for (const statement of statements) {
      if (statement.is === "store") {
        ask(statement.value, statement.array.type!.startsWith("Float") ? VALUE | SIGN : VALUE);
      } else if (statement.is === "set" && !loopTests.has(statement.target)) {
        const { op, args, target } = statement;
        for (const [position, argument] of args.entries()) ask(argument, demandOn(op, position, of(target)));
      }
    }
    for (const { counter, bound, step } of countings) {
      const negated = statements.find((s) => s.is === "set" && s.target === step && s.op === "negate");
      const size = literals.get(negated?.is === "set" ? negated.args[0]! : step);
      if (Number.isInteger(size) || of(counter) & INDEX) for (const end of [counter, bound]) ask(end, COUNT);
      else ask(bound, VALUE);
    }
  }
  return of;
}
