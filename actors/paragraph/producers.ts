import {
  type Edge,
  NOWHERE,
  newProduction,
  type Production,
  type Request,
  readerAt,
  SIGNAL,
  subscribe,
  type Version,
  WHOLE,
} from "./edge";
import type { Engine } from "./engine";
import { TaskError } from "./errors";
import { countGivenTwice, duplicateId, requestAfterFree, wrongCount } from "./faults";
import type { TaskId } from "./ids";
import { UNKNOWN_COUNT } from "./task";

const NAMED_CONSUMERS = 8;

/** The writing end of edges: counts successors, sends each location each version once, and frees the value. */
export class Producers {
  private readonly engine: Engine;

  constructor(engine: Engine) {
    this.engine = engine;
  }

  /** Starts the edge of a task that was added here. */
  open(id: TaskId, successors: number): void {
    const { consumers, directory, label } = this.engine;
    const edge = consumers.edgeOf(id);
    if (edge.declared || edge.production !== undefined) throw duplicateId(label, id);
    edge.production = newProduction(successors);
    directory.declare(id);
    edge.declared = true;
  }

  /** Takes a request that the directory, or an earlier host of the task, sent here. */
  onRequest(id: TaskId, request: Request): void {
    const { consumers, link, label } = this.engine;
    const edge = consumers.edges.get(id);
    if (edge?.production === undefined) {
      if (edge === undefined || edge.movedTo === NOWHERE) throw requestAfterFree(label, id, request);
      link.sendRequest(edge.movedTo, id, request, "host");
    } else if (request.kind === "want") {
      this.register(edge, request.rank, request.version, request.consumer);
    } else {
      if (edge.production.successors !== UNKNOWN_COUNT) throw countGivenTwice(label, id);
      edge.production.successors = request.successors;
      this.settle(edge, edge.production);
    }
  }

  register(edge: Edge, rank: number, version: Version, consumer: TaskId | undefined): void {
    const production = edge.production!;
    if (production.registered++ < NAMED_CONSUMERS) production.consumers.push(consumer);
    if (rank !== this.engine.rank && subscribe(readerAt(production, rank), version) && edge.done) {
      this.send(edge, rank, version);
    }
    this.settle(edge, production);
  }

  publish(id: TaskId, value: unknown): void {
    const { consumers, backlog } = this.engine;
    const edge = consumers.edgeOf(id);
    const production = edge.production!;
    consumers.onWhole(edge, value);
    for (const { rank, versions } of production.readers) {
      if (rank === this.engine.rank) continue;
      for (const version of versions) this.send(edge, rank, version);
    }
    if (production.registered < production.successors) {
      edge.held = true;
      backlog.grow();
    }
    this.settle(edge, production);
  }

  /** Gives up the edge of a task that moves to `thief`. Its successors here become a reader like any other. */
  handOver(id: TaskId, thief: number): Production {
    const edge = this.engine.consumers.edgeOf(id);
    const production = edge.production!;
    for (const { version } of edge.waiters) subscribe(readerAt(production, this.engine.rank), version);
    edge.production = undefined;
    edge.movedTo = thief;
    return production;
  }

  takeOver(id: TaskId, production: Production): void {
    const edge = this.engine.consumers.edgeOf(id);
    if (edge.production !== undefined) throw duplicateId(this.engine.label, id);
    edge.production = production;
  }

  private send(edge: Edge, rank: number, version: Version): void {
    const { consumers, link, label } = this.engine;
    const value = typeof version === "object" ? consumers.versionOf(edge, version) : edge.whole;
    try {
      if (version === SIGNAL) link.to(rank).signal(edge.id);
      else if (version === WHOLE) link.to(rank).whole(edge.id, value);
      else link.to(rank).filtered(edge.id, version.key, value);
    } catch (cause) {
      throw new TaskError(edge.id, `the value of task ${label(edge.id)} cannot reach rank ${rank}`, cause);
    }
  }

  /** Frees the value everywhere once it exists and its last successor is known. */
  private settle(edge: Edge, production: Production): void {
    const { successors, registered, readers } = production;
    if (successors === UNKNOWN_COUNT || registered < successors) return;
    const { consumers, link, backlog, label } = this.engine;
    if (registered > successors) throw wrongCount(label, edge.id, production);
    if (!edge.done) return;
    for (const { rank } of readers) if (rank !== this.engine.rank) link.to(rank).forget(edge.id);
    consumers.forget(edge);
    if (edge.held) backlog.shrink();
  }
}
