import { checkFlag, checkFunction } from "../base/checks";
import type { Gang } from "../gang/gang";
import { withOwnDefinitions } from "../gang/internals";
import { together } from "../team/team";
import { sketchTask, type TaskSketch, toDot } from "./dot";
import { Engine } from "./engine";
import { createGraph } from "./graph";
import type { TaskId } from "./ids";
import { type ParagraphOptions, readSettings, signatureOf } from "./settings";
import type { TaskGraph } from "./task-graph";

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
  const settings = readSettings("runParagraph", options);
  const engine = new Engine(gang, settings);
  const results = withOwnDefinitions(gang, () =>
    together(gang, signatureOf("runParagraph", settings), (team) => engine.run(team, () => build(createGraph(engine)))),
  );
  return results as Promise<Map<TaskId, Result>>;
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
  const sketches: TaskSketch[] = [];
  const graph = createGraph(engine, (plan, rank) => {
    sketches.push(sketchTask(plan, rank));
    return run;
  });
  return together(gang, signatureOf("drawParagraph", settings), async (team) => {
    await engine.runToRest(team, () => build(graph), run);
    const all = await team.conclude(sketches, (earlier, later) => earlier.concat(later));
    return toDot(all, settings.label === undefined ? String : engine.site.label);
  });
}
