import { EdgeTable } from "./edge-table";
import type { Engine } from "./engine";
import type { Task } from "./task";

/**
 * Records a graph that is wired up and has not run. Returns a function that puts this location back in that state,
 * without messages. Tasks that a run adds or moves are thereby undone as well.
 */
export function takeSnapshot(engine: Engine): () => void {
  const { consumers, directory, agenda, elements, backlog, stealing } = engine;
  const edges = consumers.edges.all();
  const ready: Task[] = [];
  while (agenda.ready.length > 0) ready.push(agenda.ready.pop()!);
  const tasks = new Set([...ready, ...edges.flatMap(({ waiters }) => waiters.map(({ task }) => task))]);
  const fresh = Array.from(tasks, (task) => ({ task, args: task.args, missing: task.missing }));
  const { state } = directory;
  const { lent } = elements;
  const { size } = backlog;

  return () => {
    consumers.edges = new EdgeTable();
    for (const edge of edges) consumers.edges.add(edge.clone());
    for (const { task, args, missing } of fresh) {
      task.args = args.slice();
      task.missing = missing;
    }
    for (const task of ready) agenda.ready.push(task);
    directory.restore(state);
    elements.lent = new Map(lent);
    backlog.restore(size);
    stealing.reset();
  };
}
