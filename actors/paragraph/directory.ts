import { checkInteger } from "../base/checks";
import type { Consumers } from "./consumers";
import type { Request } from "./edge";
import { duplicateId, requestAfterFree } from "./faults";
import { hashToRank, RetiredIds, type TaskId } from "./ids";
import type { Link } from "./link";
import type { Site } from "./site";

export interface DirectoryState {
  /** Where other locations added tasks. For one that was added here, its edge is the record. */
  readonly hosts: Map<TaskId, number>;
  /** Requests that came before their producer was added. */
  readonly parked: Map<TaskId, Request[]>;
}

interface Parts {
  readonly site: Site;
  readonly consumers: Consumers;
  readonly link: Link;
  /** Hands a request to a producer on this location. */
  readonly deliver: (id: TaskId, request: Request) => void;
}

/**
 * Finds producers. Every id has a home location, which learns where its task was added and passes requests on.
 * Under `placement` a task is added at its home, so that the directory costs no message.
 */
export class Directory {
  state: DirectoryState = { hosts: new Map(), parked: new Map() };
  private retired = new RetiredIds();
  private readonly parts: Parts;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  homeOf(id: TaskId): number {
    const { settings, size } = this.parts.site;
    if (settings.placement === undefined) return hashToRank(id, size);
    const home = settings.placement(id);
    if (Number.isInteger(home) && home >= 0 && home < size) return home;
    return checkInteger(`the placement of task ${this.parts.site.label(id)}`, home, 0, size - 1);
  }

  declare(id: TaskId): void {
    const { link } = this.parts;
    const { rank } = this.parts.site;
    const home = this.homeOf(id);
    if (home === rank) this.onDeclare(id, rank);
    else link.to(home).declare(id, rank);
  }

  onDeclare(id: TaskId, host: number): void {
    const { hosts, parked } = this.state;
    if (this.hostOf(id) !== undefined || this.retired.has(id)) throw duplicateId(this.parts.site.label, id);
    if (host !== this.parts.site.rank) hosts.set(id, host);
    const requests = parked.size === 0 ? undefined : parked.get(id);
    if (requests === undefined) return;
    parked.delete(id);
    for (const request of requests) this.forward(host, id, request);
  }

  /** Takes a request to the producer of `id`, wherever and whenever that is added. */
  route(id: TaskId, request: Request): void {
    const home = this.homeOf(id);
    if (home === this.parts.site.rank) this.onRoute(id, request);
    else this.parts.link.sendRequest(home, id, request, "home");
  }

  onRoute(id: TaskId, request: Request): void {
    const { parked } = this.state;
    const host = this.hostOf(id);
    if (host !== undefined) this.forward(host, id, request);
    else if (this.retired.has(id)) throw requestAfterFree(this.parts.site.label, id, request);
    else if (parked.get(id)?.push(request) === undefined) parked.set(id, [request]);
  }

  retire(id: TaskId): void {
    const home = this.homeOf(id);
    if (home === this.parts.site.rank) this.retired.add(id);
    else this.parts.link.to(home).retire(id);
  }

  onRetire(id: TaskId): void {
    this.state.hosts.delete(id);
    this.retired.add(id);
  }

  restore({ hosts, parked }: DirectoryState): void {
    const requests = Array.from(parked, ([id, waiting]) => [id, waiting.slice()] as const);
    this.state = { hosts: new Map(hosts), parked: new Map(requests) };
    this.retired = new RetiredIds();
  }

  private hostOf(id: TaskId): number | undefined {
    const { consumers } = this.parts;
    const { rank } = this.parts.site;
    if (consumers.edges.get(id)?.declared) return rank;
    return this.state.hosts.size === 0 ? undefined : this.state.hosts.get(id);
  }

  private forward(host: number, id: TaskId, request: Request): void {
    if (host === this.parts.site.rank) this.parts.deliver(id, request);
    else this.parts.link.sendRequest(host, id, request, "host");
  }
}
