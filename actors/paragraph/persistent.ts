import { checkFunction } from "../base/checks";
import { ArgumentError, DisposedError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { duplicateOf } from "../gang/internals";
import { Engine } from "./engine";
import { createGraph } from "./graph";
import type { TaskId } from "./ids";
import type { Build } from "./run";
import { type ParagraphOptions, readSettings } from "./settings";
import { takeSnapshot } from "./snapshot";

/** A graph that is wired up once and runs many times. */
export interface PersistentParagraph<Result = unknown> extends Disposable {
  /**
   * Collective. Runs every task again; only values travel. Elements are read anew, and tasks that a run adds belong to
   * that run alone. Fails as `runParagraph` does, after which the graph cannot run again.
   */
  run(): Promise<Map<TaskId, Result>>;
  /** Local. Frees the graph once every location has called it. */
  dispose(): void;
}

/** Collective. Calls `build` on every location and connects the tasks, without running any. */
export async function buildParagraph<Result = unknown, Id extends TaskId = TaskId>(
  gang: Gang,
  build: Build,
  options?: ParagraphOptions<Id>,
): Promise<PersistentParagraph<Result>> {
  checkFunction("buildParagraph: build", build);
  const engine = new Engine(gang, readSettings("buildParagraph", options));
  const team = duplicateOf(gang);

  function free(): void {
    engine.dispose();
    team.dispose();
  }

  try {
    engine.persisting = true;
    await engine.runToRest(() => build(createGraph(engine)), false);
    engine.persisting = false;
  } catch (error) {
    free();
    throw error;
  }
  const reset = takeSnapshot(engine);
  reset();

  let running = false;
  let failed = false;
  let disposed = false;

  function dispose(): void {
    if (!disposed && !running) free();
    disposed = true;
  }

  async function run(): Promise<Map<TaskId, Result>> {
    if (disposed) throw new DisposedError("this paragraph was disposed");
    if (running) throw new ArgumentError("this paragraph is running already; await one run before the next");
    if (failed) {
      throw new DisposedError("an earlier run of this paragraph failed; build it again", {
        cause: engine.failure?.error,
      });
    }
    running = true;
    try {
      // No task may read an element, or send a value, before its location has asked for this run.
      await team.barrier();
      return (await engine.run(() => {}, reset)) as Map<TaskId, Result>;
    } catch (error) {
      failed = true;
      throw error;
    } finally {
      running = false;
      if (disposed) free();
    }
  }

  return { run, dispose, [Symbol.dispose]: dispose };
}
