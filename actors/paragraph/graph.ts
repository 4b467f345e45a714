import { checkInteger } from "../base/checks";
import { DisposedError } from "../base/errors";
import type { Engine } from "./engine";
import { checkId, type TaskId } from "./ids";
import { addNested } from "./nested";
import { planTask, type TaskOptions } from "./plan";
import type { TaskPlan, Work } from "./task";
import type { NestOptions, TaskGraph } from "./task-graph";

/** Sees each task before it is added, and returns whether to go on and add it. */
export type TaskObserver = (plan: TaskPlan, rank: number) => boolean;

export function createGraph(engine: Engine, observe?: TaskObserver): TaskGraph {
  const { site, agenda, backlog, directory, executor, installer, placing } = engine;

  function checkOpen(): void {
    if (agenda.failure !== undefined) throw agenda.failure.error;
    if (engine.team !== undefined) return;
    throw new DisposedError("this paragraph is not running: add tasks from its build function or from its tasks");
  }

  function addTask(id: TaskId | undefined, work: Work, options: TaskOptions | undefined): void {
    checkOpen();
    const { plan, rank } = planTask(site, directory, id, work, options);
    if (observe?.(plan, rank) === false) return;
    try {
      if (rank === site.rank) installer.install(plan, executor.addingFromTask);
      else {
        placing.send(plan, rank);
        backlog.notePlaced(rank);
      }
    } catch (error) {
      // The task is only partly added, so the run must fail even if the caller catches the error.
      agenda.fail(error);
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
        directory.route(id, { kind: "count", successors });
      } catch (error) {
        agenda.fail(error);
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
      if (agenda.failure !== undefined || engine.team === undefined) return Promise.try(checkOpen);
      return backlog.room()?.then(checkOpen) ?? engine.gang.drain();
    },

    signal: agenda.aborter.signal,
  };
  return graph;
}
