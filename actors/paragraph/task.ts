import type { TaskId } from "./ids";
import type { ElementInput, Input } from "./inputs";

export type Work = (...args: unknown[]) => unknown;

/** An element input of a task that left the location which can read it. */
export interface LentElement {
  readonly kind: "lent";
  readonly rank: number;
  readonly token: number;
}

export const UNKNOWN_COUNT = -1;

/** A task as it was added, with its options checked and filled in. */
export interface TaskPlan {
  readonly id: TaskId | undefined;
  readonly work: Work;
  readonly inputs: readonly (Input | LentElement)[];
  readonly after: readonly TaskId[];
  readonly priority: number;
  readonly successors: number;
  readonly result: boolean;
  readonly movable: boolean;
}

export interface ElementSlot {
  readonly slot: number;
  readonly element: ElementInput | LentElement;
}

/** A task on the location that will run it. */
export interface Task {
  readonly id: TaskId | undefined;
  readonly work: Work;
  readonly priority: number;
  readonly result: boolean;
  readonly movable: boolean;
  args: unknown[];
  elements: ElementSlot[] | undefined;
  /** How many edges have yet to deliver. */
  missing: number;
  /** Breaks ties of priority in the ready queue: lower goes first. */
  order: number;
}

export function newTask(plan: TaskPlan, args: unknown[]): Task {
  const { id, work, priority, result, movable } = plan;
  return { id, work, priority, result, movable, args, elements: undefined, missing: 0, order: 0 };
}
