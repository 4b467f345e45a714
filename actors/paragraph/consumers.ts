import { Edge, SIGNAL, type Version, type Waiter, WHOLE } from "./edge";
import { EdgeTable } from "./edge-table";
import type { Engine } from "./engine";
import { TaskError } from "./errors";
import type { TaskId } from "./ids";
import type { Filter } from "./inputs";
import type { Task } from "./task";

/**
 * The reading end of edges. A location keeps each version that it was sent until the producer says that all
 * successors are known, so a task added late costs no second transfer.
 */
export class Consumers {
  edges = new EdgeTable();
  private readonly engine: Engine;

  constructor(engine: Engine) {
    this.engine = engine;
  }

  edgeOf(id: TaskId): Edge {
    let edge = this.edges.get(id);
    if (edge === undefined) {
      edge = new Edge(id);
      this.edges.add(edge);
    }
    return edge;
  }

  /** Makes `task` a successor of `id`: fills its argument now if the version is here, and otherwise when it comes. */
  consume(task: Task, slot: number, id: TaskId, version: Version): void {
    const edge = this.edgeOf(id);
    const waiter = { task, slot, version };
    if (!this.fill(edge, waiter)) {
      task.missing++;
      edge.waiters.push(waiter);
    }
    const { producers, directory, rank } = this.engine;
    if (edge.production !== undefined) producers.register(edge, rank, version, task.id);
    else directory.route(id, { kind: "want", rank, version, consumer: task.id });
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
      else if (--waiter.task.missing === 0) this.engine.executor.enqueue(waiter.task);
    }
    while (waiters.length > kept) waiters.pop();
  }

  /** The filter's result, derived at most once from the whole value. */
  versionOf(edge: Edge, filter: Filter): unknown {
    edge.versions ??= new Map();
    if (edge.versions.has(filter.key)) return edge.versions.get(filter.key);
    try {
      const value = filter.apply(edge.whole as never, ...(filter.parameters as never[]));
      if (value instanceof Promise) {
        value.catch(() => {});
        throw new TypeError("it returned a promise, and filters must be synchronous");
      }
      edge.versions.set(filter.key, value);
      return value;
    } catch (cause) {
      throw new TaskError(edge.id, `a filter on the value of task ${this.engine.label(edge.id)} failed`, cause);
    }
  }

  /** Drops the record of a value that has reached all its successors. */
  forget(edge: Edge): void {
    this.edges.delete(edge.id);
    if (edge.declared) this.engine.directory.retire(edge.id);
  }

  private fill(edge: Edge, { task, slot, version }: Waiter): boolean {
    if (!edge.done) return false;
    if (version === SIGNAL) return true;
    if (!edge.hasWhole && (version === WHOLE || !edge.versions?.has(version.key))) return false;
    task.args[slot] = version === WHOLE ? edge.whole : this.versionOf(edge, version);
    return true;
  }
}
