import { checkNotPromise } from "../base/checks";
import type { Agenda } from "./agenda";
import { Edge, SIGNAL, type Version, type Waiter, WHOLE } from "./edge";
import { EdgeTable } from "./edge-table";
import { TaskError } from "./errors";
import type { TaskId } from "./ids";
import type { Filter } from "./inputs";
import type { Site } from "./site";
import type { Task } from "./task";

interface Parts {
  readonly site: Site;
  readonly agenda: Agenda;
}

/**
 * The reading end of edges. A location keeps each version that it was sent until the producer says that all
 * successors are known, so a task added late costs no second transfer.
 */
export class Consumers {
  edges = new EdgeTable();
  private readonly parts: Parts;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  edgeOf(id: TaskId): Edge {
    let edge = this.edges.get(id);
    if (edge === undefined) {
      edge = new Edge(id);
      this.edges.add(edge);
    }
    return edge;
  }

  /** Fills an argument of `task` now if that version of the value of `id` is here, and otherwise when it comes. */
  consume(task: Task, slot: number, id: TaskId, version: Version): Edge {
    const edge = this.edgeOf(id);
    const waiter = { task, slot, version };
    if (!this.fill(edge, waiter)) {
      task.missing++;
      edge.waiters.push(waiter);
    }
    return edge;
  }

  onWhole(edge: Edge, value: unknown): void {
    edge.hasWhole = true;
    edge.whole = value;
    this.onSignal(edge);
  }

  onFiltered(edge: Edge, key: string, value: unknown): void {
    edge.versions ??= new Map();
    edge.versions.set(key, value);
    this.onSignal(edge);
  }

  onSignal(edge: Edge): void {
    edge.done = true;
    const { waiters } = edge;
    let kept = 0;
    for (const waiter of waiters) {
      if (!this.fill(edge, waiter)) waiters[kept++] = waiter;
      else if (--waiter.task.missing === 0) this.parts.agenda.enqueue(waiter.task);
    }
    while (waiters.length > kept) waiters.pop();
  }

  /** The filter's result, derived at most once from the whole value. */
  versionOf(edge: Edge, filter: Filter): unknown {
    edge.versions ??= new Map();
    if (edge.versions.has(filter.key)) return edge.versions.get(filter.key);
    try {
      const derived = filter.apply(edge.whole as never, ...(filter.parameters as never[]));
      const value = checkNotPromise("it", derived, "filters must be synchronous");
      edge.versions.set(filter.key, value);
      return value;
    } catch (cause) {
      throw new TaskError(edge.id, `a filter on the value of task ${this.parts.site.label(edge.id)} failed`, cause);
    }
  }

  private fill(edge: Edge, { task, slot, version }: Waiter): boolean {
    if (!edge.done) return false;
    if (version === SIGNAL) return true;
    if (!edge.hasWhole && (version === WHOLE || !edge.versions?.has(version.key))) return false;
    task.args[slot] = version === WHOLE ? edge.whole : this.versionOf(edge, version);
    return true;
  }
}
