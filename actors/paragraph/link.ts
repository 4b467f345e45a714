import type { Handle } from "../gang/handle";
import { liftQueueLimit, release } from "../gang/internals";
import type { Edge, Request, Version } from "./edge";
import type { Engine } from "./engine";
import type { TaskId } from "./ids";
import type { Outcome } from "./outcomes";
import type { Work } from "./task";
import type { Verdict } from "./termination";

/** Every message of a paragraph, and what its receiver does with it. */
function createInbox(engine: Engine, link: Link) {
  /** A message that can give work to its receiver, which termination detection must therefore count. */
  function counted<Args extends unknown[]>(handle: (...args: Args) => void) {
    return (...args: Args): void => {
      link.received++;
      if (engine.failure !== undefined) return;
      try {
        handle(...args);
      } catch (error) {
        engine.fail(error);
      }
    };
  }

  const want = (rank: number, version: Version, consumer: TaskId | undefined): Request =>
    // The raw path of the wire delivers doubles, which are slow as array indices.
    ({ kind: "want", rank: rank | 0, version, consumer });
  const count = (successors: number): Request => ({ kind: "count", successors });
  const edge = (id: TaskId): Edge => engine.consumers.edgeOf(id);

  return {
    nameWork: counted((number: number, work: Work) => engine.placing.onName(number, work)),
    place: counted(
      (id: TaskId, work: number, flags: number, priority: number, successors: number, ...rest: unknown[]) =>
        engine.placing.onPlace(id, work, flags, priority, successors, rest),
    ),
    declare: counted((id: TaskId, host: number) => engine.directory.onDeclare(id, host)),
    retire: counted((id: TaskId) => engine.directory.onRetire(id)),
    wantAtHome: counted((id: TaskId, rank: number, version: Version, consumer: TaskId | undefined) =>
      engine.directory.onRoute(id, want(rank, version, consumer)),
    ),
    wantAtHost: counted((id: TaskId, rank: number, version: Version, consumer: TaskId | undefined) =>
      engine.producers.onRequest(id, want(rank, version, consumer)),
    ),
    countAtHome: counted((id: TaskId, successors: number) => engine.directory.onRoute(id, count(successors))),
    countAtHost: counted((id: TaskId, successors: number) => engine.producers.onRequest(id, count(successors))),
    whole: counted((id: TaskId, value: unknown) => engine.consumers.onWhole(edge(id), value)),
    filtered: counted((id: TaskId, key: string, value: unknown) => engine.consumers.onFiltered(edge(id), key, value)),
    signal: counted((id: TaskId) => engine.consumers.onSignal(edge(id))),
    forget: counted((id: TaskId) => engine.consumers.forget(edge(id))),
    hungry: counted((thief: number) => engine.stealing.onHungry(thief)),
    fed: counted((victim: number) => engine.stealing.onFed(victim)),
    askRoom: counted((rank: number) => engine.backlog.onAskRoom(rank)),
    room: counted((rank: number) => engine.backlog.onRoom(rank)),

    read: (token: number) => engine.elements.onRead(token),
    report: (sent: number, received: number, draining: number) => engine.termination.onReport(sent, received, draining),
    verdict: (verdict: Verdict) => engine.termination.onVerdict(verdict),
    outcomePart: (part: Outcome[]) => engine.outcomes.onPart(part),
    outcomes: (all: Outcome[]) => engine.outcomes.onAll(all),
    failed: (error: unknown) => engine.onFailed(error),
    cancel: (error: unknown) => engine.cancel(error),
  };
}

type Inbox = ReturnType<typeof createInbox>;
type ControlMessage = "report" | "verdict" | "outcomePart" | "outcomes" | "failed" | "cancel";

/** One location's connection to the other parts of its paragraph. */
export class Link {
  sent = 0;
  received = 0;
  /** Whether messages may be waiting in the aggregation buffers. */
  dirty = false;
  private readonly handle: Handle<Inbox>;
  private readonly peers: Omit<Inbox, "read">[] = [];

  constructor(engine: Engine) {
    this.handle = engine.gang.register(createInbox(engine, this));
    // One value may exceed the limit, and handlers cannot wait. The executor waits for room between tasks instead.
    liftQueueLimit(this.handle);
  }

  /** For exactly one counted message. */
  to(rank: number): Omit<Inbox, ControlMessage | "read"> {
    this.sent++;
    return this.peer(rank);
  }

  control(rank: number): Pick<Inbox, ControlMessage> {
    return this.peer(rank);
  }

  sendRequest(rank: number, id: TaskId, request: Request, stop: "home" | "host"): void {
    const peer = this.to(rank);
    if (request.kind === "count") (stop === "home" ? peer.countAtHome : peer.countAtHost)(id, request.successors);
    else (stop === "home" ? peer.wantAtHome : peer.wantAtHost)(id, request.rank, request.version, request.consumer);
  }

  read(rank: number, token: number): Promise<unknown> {
    return this.handle.at(rank).read(token);
  }

  dispose(): void {
    release(this.handle);
  }

  private peer(rank: number): Omit<Inbox, "read"> {
    this.dirty = true;
    this.peers[rank] ??= this.handle.tell(rank);
    return this.peers[rank];
  }
}
