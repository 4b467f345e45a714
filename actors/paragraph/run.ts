import { checkFlag, checkFunction } from "../base/checks";
import type { Gang } from "../gang/gang";
import { duplicateOf } from "../gang/internals";
import { sketchTask, type TaskSketch, toDot } from "./dot";
import { Engine } from "./engine";
import { createGraph, type TaskGraph } from "./graph";
import type { TaskId } from "./ids";
import { type ParagraphOptions, readSettings } from "./settings";

/** Adds this location's share of the tasks. If it is async, tasks run whenever it awaits. */
export type Build = (graph: TaskGraph) => unknown;

/**
 * Collective. Calls `build` on every location and runs the tasks, with those that they add, until none is left.
 * Resolves everywhere to the values of the tasks marked `result`. A failing task or a faulty graph cancels the run:
 * every location then rejects with the same `TaskError` or `TaskGraphError`, and the gang stays usable.
 */
export async function runParagraph<Result = unknown, Id extends TaskId = TaskId>(
  gang: Gang,
  build: Build,
  options?: ParagraphOptions<Id>,
): Promise<Map<TaskId, Result>> {
  checkFunction("runParagraph: build", build);
  const engine = new Engine(gang, readSettings("runParagraph", options));
  try {
    return (await engine.run(() => build(createGraph(engine)))) as Map<TaskId, Result>;
  } finally {
    engine.dispose();
  }
}

export interface DrawOptions<Id extends TaskId = TaskId> extends ParagraphOptions<Id> {
  /** Runs the tasks too, so that the drawing shows the tasks that they add. */
  run?: boolean;
}

/**
 * Collective. Resolves everywhere to the graph in Graphviz's DOT language, with tasks grouped by the rank they start on.
 * Cycles and missing producers are drawn, not refused.
 */
export async function drawParagraph<Id extends TaskId = TaskId>(
  gang: Gang,
  build: Build,
  options?: DrawOptions<Id>,
): Promise<string> {
  checkFunction("drawParagraph: build", build);
  const settings = readSettings("drawParagraph", options, ["run"]);
  const run = checkFlag("drawParagraph: run", options?.run);
  const engine = new Engine(gang, settings);
  const team = duplicateOf(gang);
  const sketches: TaskSketch[] = [];
  const graph = createGraph(engine, (plan, rank) => {
    sketches.push(sketchTask(plan, rank));
    return run;
  });
  try {
    await engine.runToRest(() => build(graph), run);
    return toDot((await team.allGather(sketches)).flat(), settings.label === undefined ? String : engine.label);
  } finally {
    team.dispose();
    engine.dispose();
  }
}
