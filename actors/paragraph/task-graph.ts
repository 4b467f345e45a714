import type { Gang } from "../gang/gang";
import type { TaskId } from "./ids";
import type { SpawnOptions, TaskOptions } from "./plan";
import type { ParagraphOptions } from "./settings";

export interface NestOptions<Args extends unknown[] = unknown[]>
  extends Omit<TaskOptions<Args>, "location">,
    ParagraphOptions {
  /**
   * Maps the id of a nested result to an id in the parent, where it becomes a task of its own as soon as it exists,
   * on the location that computed it. Results that it maps to undefined stay in the nested task's map.
   */
  mapResult?: (id: TaskId) => TaskId | undefined;
}

/** A paragraph, as its build function and its tasks see it. Any location may add tasks, in any order. */
export interface TaskGraph {
  /** Local. Adds a task, which runs once its inputs exist: on this location, unless it is placed or stolen. */
  add<Args extends unknown[]>(id: TaskId, work: (...args: Args) => unknown, options?: TaskOptions<NoInfer<Args>>): void;

  /** Local. Adds a task that no other task reads, and which therefore needs no id and leaves nothing behind. */
  spawn<Args extends unknown[]>(work: (...args: Args) => unknown, options?: SpawnOptions<NoInfer<Args>>): void;

  /** Local. Gives the successor count of a task that has none: from any location, before or after it is added. */
  setSuccessors(id: TaskId, count: number): void;

  /**
   * Collective over `members`, a sub-gang. Adds a task that is a paragraph of its own: once `inputs` have arrived, each
   * member calls `build`. The task's value is the map of that paragraph's results. Each member counts as a successor.
   */
  nest<Args extends unknown[]>(
    id: TaskId,
    members: Gang,
    build: (graph: TaskGraph, ...args: Args) => unknown,
    options?: NestOptions<NoInfer<Args>>,
  ): void;

  /**
   * Lets tasks run, and resolves when there is room for more: await it in a loop that adds very many.
   * It also resolves if no task can go on without new ones.
   */
  drain(): Promise<void>;

  /** Aborts when the graph is cancelled. Running async tasks are not awaited then, so long ones should watch it. */
  readonly signal: AbortSignal;
}
