import { show } from "../base/checks";
import { ParagangError } from "../base/errors";
import { registerClass } from "../wire/classes";
import { copyValue } from "../wire/copy";
import type { TaskId } from "./ids";

/** A task failed, and its graph was cancelled. `cause` is what it threw. */
export class TaskError extends ParagangError {
  readonly _tag = "TaskError";
  /** Undefined for a task without an id. */
  readonly taskId: TaskId | undefined;

  constructor(taskId: TaskId | undefined, what: string, cause: unknown) {
    super(`${what}: ${cause instanceof Error ? cause.message : show(cause)}`, { cause: sendable(cause) });
    this.taskId = taskId;
  }
}

export type GraphFault = "cycle" | "missing-producer" | "duplicate-id" | "successor-count";

/** The tasks do not form a valid graph. */
export class TaskGraphError extends ParagangError {
  readonly _tag = "TaskGraphError";
  readonly fault: GraphFault;
  /** The ids at fault: a cycle in the order of its edges, otherwise a producer and then tasks that read it. */
  readonly tasks: readonly TaskId[];

  constructor(fault: GraphFault, tasks: readonly (TaskId | undefined)[], message: string) {
    super(message);
    this.fault = fault;
    this.tasks = tasks.filter((id) => id !== undefined);
  }
}

/** A failure must reach every location, even when what was thrown cannot. */
function sendable(thrown: unknown): unknown {
  try {
    copyValue(thrown);
    return thrown;
  } catch {
    if (!(thrown instanceof Error)) return show(thrown);
    return Object.assign(new Error(thrown.message), { name: thrown.name, stack: thrown.stack });
  }
}

registerClass(TaskError);
registerClass(TaskGraphError);
