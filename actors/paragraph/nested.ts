import { checkFunction, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { Engine } from "./engine";
import { TaskError } from "./errors";
import type { TaskGraph } from "./graph";
import { checkId, type TaskId } from "./ids";
import type { TaskOptions } from "./plan";
import { type ParagraphOptions, readSettings } from "./settings";
import { takeSnapshot } from "./snapshot";
import type { Work } from "./task";

export interface NestOptions<Args extends unknown[] = unknown[]>
  extends Omit<TaskOptions<Args>, "location">,
    ParagraphOptions {
  /**
   * Maps the id of a nested result to an id in the parent, where it becomes a task of its own as soon as it exists,
   * on the location that computed it. Results that it maps to undefined stay in the nested task's map.
   */
  mapResult?: (id: TaskId) => TaskId | undefined;
}

interface Parent {
  readonly engine: Engine;
  readonly graph: TaskGraph;
  readonly createGraph: (engine: Engine) => TaskGraph;
}

const NEST_KEYS = ["inputs", "after", "priority", "successors", "result", "mapResult"];

export function addNested(parent: Parent, id: TaskId, members: Gang, build: Work, options: NestOptions = {}): void {
  const { engine, graph } = parent;
  const settings = readSettings("nest", options, NEST_KEYS);
  const { inputs = [], after = [], priority = 0, successors, result = false, mapResult } = options;
  checkFunction("nest: build", build);
  if (mapResult !== undefined) checkFunction("nest: mapResult", mapResult);
  if (!Array.isArray(members?.members) || !members.members.every((member) => engine.gang.members.includes(member))) {
    throw new ArgumentError(`nest: members must be the paragraph's gang or a sub-gang of it; got ${show(members)}`);
  }

  // Made now, in the order of the calls: the members may later start their nested paragraphs in different orders.
  const child = new Engine(members, settings);
  engine.children.add(child);
  const reset = takeSnapshot(child);
  reset();
  const location = engine.rank;
  child.executor.divertResult = (childId, value) => {
    const parentId = mapResult?.(childId);
    if (parentId === undefined) return false;
    graph.add(checkId("nest: what mapResult returns", parentId), () => value, { location });
    return true;
  };

  const runsAgain = engine.persisting;
  async function nested(...args: unknown[]): Promise<unknown> {
    // Members wait for each other in here, so a limit on concurrency could leave each waiting in a different one.
    engine.executor.exempt++;
    try {
      return await child.run(() => build(parent.createGraph(child), ...args), reset);
    } catch (cause) {
      // Only the first member's task has the id, and any member may be the first to report.
      engine.fail(new TaskError(id, `task ${engine.label(id)} failed in its nested paragraph`, cause));
      return undefined;
    } finally {
      engine.executor.exempt--;
      if (!runsAgain && !child.cancelled) {
        engine.children.delete(child);
        child.dispose();
      }
    }
  }

  const shared = { inputs, after, priority, location };
  if (members.rank > 0) graph.spawn(nested, shared);
  else graph.add(id, nested, { ...shared, result, ...(successors !== undefined && { successors }) });
}
