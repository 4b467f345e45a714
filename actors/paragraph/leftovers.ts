import type { Consumers } from "./consumers";
import type { Directory } from "./directory";
import type { Production } from "./edge";
import type { TaskGraphError } from "./errors";
import { cycle, missingProducer, wrongCount } from "./faults";
import type { Labeller, TaskId } from "./ids";

/** What is still open on one location after the whole graph has come to rest. A valid graph leaves nothing. */
export interface Leftovers {
  /** Producers that never delivered, each with the tasks that wait for it. */
  readonly awaited: [TaskId, (TaskId | undefined)[]][];
  readonly miscounted: [TaskId, Omit<Production, "readers">][];
}

export function leftoversOf(consumers: Consumers, directory: Directory): Leftovers {
  const leftovers: Leftovers = { awaited: [], miscounted: [] };
  for (const { id, waiters, production } of consumers.edges.all()) {
    if (waiters.length > 0) leftovers.awaited.push([id, waiters.map(({ task }) => task.id)]);
    if (production !== undefined && production.registered < production.successors) {
      const { successors, registered, consumers: named } = production;
      leftovers.miscounted.push([id, { successors, registered, consumers: named }]);
    }
  }
  for (const id of directory.state.parked.keys()) leftovers.awaited.push([id, []]);
  return leftovers;
}

/** The first cause of what was left over on all locations. Every location reaches the same answer. */
export function diagnose(label: Labeller, everywhere: readonly Leftovers[]): TaskGraphError | undefined {
  const awaited = everywhere.flatMap((leftovers) => leftovers.awaited);
  const waitsFor = new Map<TaskId, TaskId>();
  for (const [producer, consumers] of awaited) {
    for (const consumer of consumers) if (consumer !== undefined) waitsFor.set(consumer, producer);
  }

  // At rest, a task that exists and has not delivered must itself be waiting.
  const missing = new Set(awaited.map(([id]) => id).filter((id) => !waitsFor.has(id)));
  for (const id of missing) {
    const consumers = awaited.flatMap(([producer, waiting]) => (producer === id ? waiting : []));
    return missingProducer(label, id, consumers, missing.size - 1);
  }
  for (const start of waitsFor.keys()) return cycle(label, findCycle(waitsFor, start));
  for (const [id, production] of everywhere.flatMap(({ miscounted }) => miscounted)) {
    return wrongCount(label, id, production);
  }
  return undefined;
}

/** Every waiting task waits for another one, so a walk from any of them ends in a cycle. */
function findCycle(waitsFor: ReadonlyMap<TaskId, TaskId>, start: TaskId): TaskId[] {
  const visited = new Set<TaskId>();
  let id = start;
  for (; !visited.has(id); id = waitsFor.get(id)!) visited.add(id);
  const walk = [...visited];
  return walk.slice(walk.indexOf(id)).reverse();
}
