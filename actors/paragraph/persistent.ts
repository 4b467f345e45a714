import { checkFunction } from "../base/checks";
import { ArgumentError, CollectiveMismatchError, DisposedError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { together } from "../team/team";
import { Engine } from "./engine";
import { createGraph } from "./graph";
import type { TaskId } from "./ids";
import type { Build } from "./run";
import { type ParagraphOptions, readSettings, signatureOf } from "./settings";
import { takeSnapshot } from "./snapshot";

/** A graph that is wired up once and runs many times. */
export interface PersistentParagraph<Result = unknown> extends Disposable {
  /**
   * Collective. Runs every task again; only values travel. Elements are read anew, and tasks that a run adds belong to
   * that run alone. Fails as `runParagraph` does, after which the graph cannot run again.
   */
  run(): Promise<Map<TaskId, Result>>;
  /** Local. Frees this location's share of the graph. */
  dispose(): void;
}

/** Collective. Calls `build` on every location and connects the tasks, without running any. */
export async function buildParagraph<Result = unknown, Id extends TaskId = TaskId>(
  gang: Gang,
  build: Build,
  options?: ParagraphOptions<Id>,
): Promise<PersistentParagraph<Result>> {
  checkFunction("buildParagraph: build", build);
  const settings = readSettings("buildParagraph", options);
  const engine = new Engine(gang, settings);
  engine.persisting = true;
  const place = await together(gang, signatureOf("buildParagraph", settings), async (team) => {
    await engine.runToRest(team, () => build(createGraph(engine)), false);
    return team.gang.id;
  });
  engine.persisting = false;
  return persist(engine, place);
}

/** `place` is the same on every location for the same graph. */
function persist<Result>(engine: Engine, place: string): PersistentParagraph<Result> {
  const { gang } = engine;
  let graph: { engine: Engine; reset: () => void } | undefined = { engine, reset: takeSnapshot(engine) };
  graph.reset();
  let running = false;
  let failure: { cause: unknown } | undefined;

  async function run(): Promise<Map<TaskId, Result>> {
    if (graph === undefined) throw new DisposedError("this paragraph was disposed");
    if (running) throw new ArgumentError("this paragraph is running already; await one run before the next");
    if (failure !== undefined)
      throw new DisposedError("an earlier run of this paragraph failed; build it again", failure);
    const held = graph;
    running = true;
    try {
      return await together(gang, "a paragraph's run", async (team) => {
        team.alike(place, () => new CollectiveMismatchError("the locations run different paragraphs"));
        // No task may read an element before its location has asked for this run.
        await team.meet();
        const results = await held.engine.run(team, () => {});
        held.reset();
        return results as Map<TaskId, Result>;
      });
    } catch (cause) {
      failure = { cause };
      throw cause;
    } finally {
      running = false;
    }
  }

  function dispose(): void {
    graph = undefined;
  }

  return { run, dispose, [Symbol.dispose]: dispose };
}
