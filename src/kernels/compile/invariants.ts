import { assignmentsIn, flatten, type Loop, listsIn, type Statement, type Variable } from "./program";

/** These read memory or may fail, so they must not run unless the program would have run them. */
const STAY = new Set(["index", "offset", "load", "read", "%"]);

/** The variables that one statement alone assigns. */
export function assignedOnce(body: readonly Statement[]): Set<Variable> {
  const bySet = Map.groupBy(assignmentsIn(body), ({ target }) => target);
  return new Set([...bySet].flatMap(([target, sets]) => (sets.length === 1 ? [target] : [])));
}

/** `given`, and the variables that are computed from those and from literals alone. */
export function fixedBy(body: readonly Statement[], given: readonly Variable[]): Set<Variable> {
  const [fixed, once] = [new Set(given), assignedOnce(body)];
  for (const { target, args } of assignmentsIn(body)) {
    if (once.has(target) && args.every((argument) => fixed.has(argument))) fixed.add(target);
  }
  return fixed;
}

/** Takes out of `loop`, and returns, the statements that give the same value in every round. */
function takeInvariants(loop: Loop, once: ReadonlySet<Variable>): Statement[] {
  const changing = new Set(assignmentsIn([loop]).map(({ target }) => target));
  const stores = flatten([loop]).some(({ is }) => is === "store");
  const taken: Statement[] = [];
  const sift = (list: Statement[], surelyRuns: boolean): void => {
    const kept: Statement[] = [];
    for (const statement of list) {
      const movable =
        statement.is === "set" &&
        once.has(statement.target) &&
        (!STAY.has(statement.op) || (surelyRuns && !stores && kept.length === 0)) &&
        statement.args.every((argument) => !changing.has(argument));
      (movable ? taken : kept).push(statement);
      if (movable) changing.delete(statement.target);
      else for (const inner of listsIn(statement)) sift(inner, false);
    }
    list.splice(0, list.length, ...kept);
  };
  for (const list of listsIn(loop)) sift(list, list === loop.test);
  return taken;
}

/** Moves what does not change in a loop to before it, so that bounds checks can be made from those values. */
export function hoistInvariants(body: Statement[]): Statement[] {
  const once = assignedOnce(body);
  const visit = (list: Statement[]): Statement[] =>
    list.flatMap((statement) => {
      for (const inner of listsIn(statement)) inner.splice(0, inner.length, ...visit(inner));
      return statement.is === "loop" ? [...takeInvariants(statement, once), statement] : [statement];
    });
  return visit(body);
}
