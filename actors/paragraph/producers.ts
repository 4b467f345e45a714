import type { Backlog } from "./backlog";
import type { Consumers } from "./consumers";
import type { Directory } from "./directory";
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
import { TaskError } from "./errors";
import { countGivenTwice, duplicateId, requestAfterFree, wrongCount } from "./faults";
import type { TaskId } from "./ids";
import type { Link } from "./link";
import type { Site } from "./site";
import { UNKNOWN_COUNT } from "./task";

const NAMED_CONSUMERS = 8;

interface Parts {
  readonly site: Site;
  readonly backlog: Backlog;
  readonly consumers: Consumers;
  readonly directory: Directory;
  readonly link: Link;
}

/** The writing end of edges: counts successors, sends each location each version once, and frees the value. */
export class Producers {
  private readonly parts: Parts;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  /** Starts the edge of a task that was added here. */
  open(id: TaskId, successors: number): void {
    const { consumers, directory } = this.parts;
    const { label } = this.parts.site;
    const edge = consumers.edgeOf(id);
    if (edge.declared || edge.production !== undefined) throw duplicateId(label, id);
    edge.production = newProduction(successors);
    directory.declare(id);
    edge.declared = true;
  }

  /** Takes a request that the directory, or an earlier host of the task, sent here. */
  onRequest(id: TaskId, request: Request): void {
    const { consumers, link } = this.parts;
    const { label } = this.parts.site;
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
    if (rank !== this.parts.site.rank && subscribe(readerAt(production, rank), version) && edge.done) {
      this.send(edge, rank, version);
    }
    this.settle(edge, production);
  }

  publish(id: TaskId, value: unknown): void {
    const { consumers, backlog, link, site } = this.parts;
    const edge = consumers.edgeOf(id);
    const production = edge.production!;
    const { readers } = production;
    const isComplete = production.registered === production.successors;
    edge.whole = value;
    let kept = 0;
    for (let at = 0; at < readers.length; at++) {
      const { rank, versions } = readers[at]!;
      if (rank === site.rank) continue;
      // A reader that gets its last message here needs no other to tell it to forget.
      if (isComplete && versions[0] === WHOLE) this.send(edge, rank, WHOLE, true);
      else {
        for (const version of versions) this.send(edge, rank, version);
        readers[kept++] = readers[at]!;
      }
    }
    // Other locations are waiting, so the value travels while the rest is done.
    link.flush();
    while (readers.length > kept) readers.pop();
    consumers.onWhole(edge, value);
    if (production.registered < production.successors) {
      edge.held = true;
      backlog.grow();
    }
    this.settle(edge, production);
  }

  /** Gives up the edge of a task that moves to `thief`. Its successors here become a reader like any other. */
  handOver(id: TaskId, thief: number): Production {
    const edge = this.parts.consumers.edgeOf(id);
    const production = edge.production!;
    for (const { version } of edge.waiters) subscribe(readerAt(production, this.parts.site.rank), version);
    edge.production = undefined;
    edge.movedTo = thief;
    return production;
  }

  takeOver(id: TaskId, production: Production): void {
    const edge = this.parts.consumers.edgeOf(id);
    if (edge.production !== undefined) throw duplicateId(this.parts.site.label, id);
    edge.production = production;
  }

  /** Drops the record of a value that has reached all its successors. */
  forget(edge: Edge): void {
    this.parts.consumers.edges.delete(edge.id);
    if (edge.declared) this.parts.directory.retire(edge.id);
  }

  private send(edge: Edge, rank: number, version: Version, isLast = false): void {
    const { consumers, link } = this.parts;
    const { label } = this.parts.site;
    const value = typeof version === "object" ? consumers.versionOf(edge, version) : edge.whole;
    try {
      if (version === SIGNAL) link.to(rank).signal(edge.id);
      else if (isLast) link.to(rank).last(edge.id, value);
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
    const { link, backlog } = this.parts;
    const { label } = this.parts.site;
    if (registered > successors) throw wrongCount(label, edge.id, production);
    if (!edge.done) return;
    for (const { rank } of readers) if (rank !== this.parts.site.rank) link.to(rank).forget(edge.id);
    this.forget(edge);
    if (edge.held) backlog.shrink();
  }
}
