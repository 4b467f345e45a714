import type { Production, Request } from "./edge";
import { TaskGraphError } from "./errors";
import type { Labeller, TaskId } from "./ids";

type Consumer = TaskId | undefined;

const MAX_NAMES = 8;

function nameAll(label: Labeller, ids: readonly Consumer[], total = ids.length): string {
  const names = ids.slice(0, MAX_NAMES).map((id) => (id === undefined ? "a task without an id" : label(id)));
  return total > names.length ? `${names.join(", ")} and ${total - names.length} more` : names.join(", ");
}

export function duplicateId(label: Labeller, id: TaskId): TaskGraphError {
  const message = `task ${label(id)} was added twice; an id names one task, added by one location`;
  return new TaskGraphError("duplicate-id", [id], message);
}

export function wrongCount(label: Labeller, id: TaskId, production: Omit<Production, "readers">): TaskGraphError {
  const { successors, registered, consumers } = production;
  const found = registered === 0 ? "none" : `${registered}: ${nameAll(label, consumers, registered)}`;
  const message = `task ${label(id)} has a successor count of ${successors}, but the graph gives it ${found}`;
  return new TaskGraphError("successor-count", [id, ...consumers], message);
}

export function countGivenTwice(label: Labeller, id: TaskId): TaskGraphError {
  return new TaskGraphError("successor-count", [id], `the successor count of task ${label(id)} was given twice`);
}

export function requestAfterFree(label: Labeller, id: TaskId, request: Request): TaskGraphError {
  if (request.kind === "count") return countGivenTwice(label, id);
  const extra = nameAll(label, [request.consumer]);
  const message = `the successor count of task ${label(id)} is too low: its value was freed before ${extra} could read it`;
  return new TaskGraphError("successor-count", [id, request.consumer], message);
}

export function missingProducer(label: Labeller, id: TaskId, consumers: Consumer[], others: number): TaskGraphError {
  const use = consumers.length > 0 ? `it is needed by ${nameAll(label, consumers)}` : "its successor count was set";
  const more = others > 0 ? ` (${others} more missing)` : "";
  const message = `no location added task ${label(id)}, but ${use}${more}`;
  return new TaskGraphError("missing-producer", [id, ...consumers], message);
}

/** Each of `ids` feeds the next, and the last feeds the first. */
export function cycle(label: Labeller, ids: readonly TaskId[]): TaskGraphError {
  const steps = ids.slice(0, 2 * MAX_NAMES).map((id) => label(id));
  if (ids.length > steps.length) steps.push(`(${ids.length - steps.length} more)`);
  return new TaskGraphError("cycle", ids, `tasks form a cycle: ${[...steps, steps[0]].join(" -> ")}`);
}
