import { checkFunction, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { together } from "../team/team";
import { Engine } from "./engine";
import { TaskError } from "./errors";
import { checkId, type TaskId } from "./ids";
import { readSettings, signatureOf } from "./settings";
import type { Work } from "./task";
import type { NestOptions, TaskGraph } from "./task-graph";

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
  const ranks = Array.isArray(members?.members)
    ? members.members.map((member) => engine.gang.members.indexOf(member))
    : [-1];
  if (ranks.includes(-1)) {
    throw new ArgumentError(`nest: members must be the paragraph's gang or a sub-gang of it; got ${show(members)}`);
  }

  // Made now, in the order of the calls: the members may later start their nested paragraphs in different orders.
  const nest = engine.nest(ranks);
  const location = engine.site.rank;

  function divertResult(childId: TaskId, value: unknown): boolean {
    const parentId = mapResult?.(childId);
    if (parentId === undefined) return false;
    graph.add(checkId("nest: what mapResult returns", parentId), () => value, { location });
    return true;
  }

  async function nested(...args: unknown[]): Promise<unknown> {
    const child = new Engine(members, settings);
    child.executor.divertResult = divertResult;
    // Members wait for each other in here, so a limit on concurrency could leave each waiting in a different one.
    engine.executor.exempt++;
    try {
      const buildChild = () => build(parent.createGraph(child), ...args);
      return await together(nest.gang!, signatureOf("nest", settings), (team) => child.run(team, buildChild));
    } catch (cause) {
      // Only the first member's task has the id, and any member may be the first to report.
      engine.agenda.fail(new TaskError(id, `task ${engine.site.label(id)} failed in its nested paragraph`, cause));
      return undefined;
    } finally {
      engine.executor.exempt--;
      nest.gang!.dispose();
    }
  }

  const shared = { inputs, after, priority, location };
  if (members.rank > 0) graph.spawn(nested, shared);
  else graph.add(id, nested, { ...shared, result, ...(successors !== undefined && { successors }) });
}
