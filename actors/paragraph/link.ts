import { PeerTable } from "../base/peer-table";
import type { Gang } from "../gang/gang";
import type { Handle } from "../gang/handle";
import { liftQueueLimit } from "../gang/internals";
import type { Request, Version } from "./edge";
import type { TaskId } from "./ids";
import type { Work } from "./task";

/** Every one-way message of a paragraph. Each can give work to its receiver, so termination detection counts them. */
export interface Messages {
  nameWork(number: number, work: Work): void;
  place(id: TaskId, work: number, flags: number, priority: number, successors: number, ...rest: unknown[]): void;
  declare(id: TaskId, host: number): void;
  retire(id: TaskId): void;
  wantAtHome(id: TaskId, rank: number, version: Version, consumer: TaskId | undefined): void;
  wantAtHost(id: TaskId, rank: number, version: Version, consumer: TaskId | undefined): void;
  countAtHome(id: TaskId, successors: number): void;
  countAtHost(id: TaskId, successors: number): void;
  whole(id: TaskId, value: unknown): void;
  /** `whole` and `forget` in one. */
  last(id: TaskId, value: unknown): void;
  filtered(id: TaskId, key: string, value: unknown): void;
  signal(id: TaskId): void;
  forget(id: TaskId): void;
  hungry(thief: number): void;
  fed(victim: number): void;
  askRoom(rank: number): void;
  room(rank: number): void;
}

export interface Receiver extends Messages {
  read(token: number): unknown;
}

/** One location's connection to the other parts of its paragraph. It is opened anew for each run. */
export class Link {
  sent = 0;
  received = 0;
  /** Whether messages may be waiting in the aggregation buffers. */
  private dirty = false;
  private gang: Gang | undefined;
  private handle: Handle<Receiver> | undefined;
  private peers = new PeerTable<Messages>();

  /** `gang` is the run's private one, which drops whatever is under way if the run fails. */
  open(gang: Gang, receiver: Receiver): void {
    this.gang = gang;
    this.handle = gang.register(receiver);
    this.peers = new PeerTable();
    this.sent = this.received = 0;
    // One value may exceed the limit, and handlers cannot wait. The executor waits for room between tasks instead.
    liftQueueLimit(this.handle);
  }

  /** Call it only once the graph is at rest. */
  close(): void {
    this.handle!.unregister();
  }

  /** For exactly one message. */
  to(rank: number): Messages {
    this.sent++;
    this.dirty = true;
    return this.peers.get(rank) ?? this.peers.set(rank, this.handle!.tell(rank));
  }

  /** Sends what is in the aggregation buffers, and returns whether there was anything. */
  flush(): boolean {
    if (!this.dirty) return false;
    this.dirty = false;
    this.gang!.flush();
    return true;
  }

  sendRequest(rank: number, id: TaskId, request: Request, stop: "home" | "host"): void {
    const peer = this.to(rank);
    if (request.kind === "count") (stop === "home" ? peer.countAtHome : peer.countAtHost)(id, request.successors);
    else (stop === "home" ? peer.wantAtHome : peer.wantAtHost)(id, request.rank, request.version, request.consumer);
  }

  read(rank: number, token: number): Promise<unknown> {
    return this.handle!.at(rank).read(token);
  }
}
