import { checkInteger } from "../base/checks";
import { DisposedError } from "../base/errors";
import type { Gang } from "../gang/gang";
import type { Engine } from "./engine";
import { checkId, type TaskId } from "./ids";
import { addNested, type NestOptions } from "./nested";
import { planTask, type SpawnOptions, type TaskOptions } from "./plan";
import type { TaskPlan, Work } from "./task";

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

/** Sees each task before it is added, and returns whether to go on and add it. */
export type TaskObserver = (plan: TaskPlan, rank: number) => boolean;

export function createGraph(engine: Engine, observe?: TaskObserver): TaskGraph {
  function checkOpen(): void {
    if (engine.failure !== undefined) throw engine.failure.error;
    if (engine.open) return;
    throw new DisposedError("this paragraph is not running: add tasks from its build function or from its tasks");
  }

  function addTask(id: TaskId | undefined, work: Work, options: TaskOptions | undefined): void {
    checkOpen();
    const { plan, rank } = planTask(engine, id, work, options);
    if (observe?.(plan, rank) === false) return;
    try {
      if (rank === engine.rank) engine.install(plan, engine.executor.addingFromTask);
      else {
        engine.placing.send(plan, rank);
        engine.backlog.notePlaced(rank);
      }
    } catch (error) {
      // Half a task is in the graph, so catching this must not let the run go on.
      engine.fail(error);
      throw error;
    }
  }

  const graph: TaskGraph = {
    add: (id, work, options) => addTask(checkId("add: id", id), work as Work, options as TaskOptions),
    spawn: (work, options) => addTask(undefined, work as Work, options as TaskOptions),

    setSuccessors(id, count) {
      checkOpen();
      checkId("setSuccessors: id", id);
      const successors = checkInteger("setSuccessors: count", count, 0);
      try {
        engine.directory.route(id, { kind: "count", successors });
      } catch (error) {
        engine.fail(error);
        throw error;
      }
    },

    nest(id, members, build, options) {
      checkOpen();
      const parent = { engine, graph, createGraph };
      addNested(parent, checkId("nest: id", id), members, build as Work, options as NestOptions);
    },

    drain() {
      // Not async: a loop may call this for every task, and each extra turn of the microtask queue polls the channels.
      if (engine.failure !== undefined || !engine.open) return Promise.try(checkOpen);
      return engine.backlog.room()?.then(checkOpen) ?? engine.gang.drain();
    },

    signal: engine.aborter.signal,
  };
  return graph;
}
