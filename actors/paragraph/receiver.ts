import type { Agenda } from "./agenda";
import type { Backlog } from "./backlog";
import type { Consumers } from "./consumers";
import type { Directory } from "./directory";
import type { Request, Version } from "./edge";
import type { Elements } from "./elements";
import type { TaskId } from "./ids";
import type { Link, Receiver } from "./link";
import type { Placing } from "./placing";
import type { Producers } from "./producers";
import type { Stealing } from "./stealing";

interface Parts {
  readonly agenda: Agenda;
  readonly backlog: Backlog;
  readonly consumers: Consumers;
  readonly directory: Directory;
  readonly elements: Elements;
  readonly link: Link;
  readonly placing: Placing;
  readonly producers: Producers;
  readonly stealing: Stealing;
}

// The raw path of the wire delivers doubles, which are slow as array indices.
const want = (rank: number, version: Version, consumer: TaskId | undefined): Request => ({
  kind: "want",
  rank: rank | 0,
  version,
  consumer,
});
const count = (successors: number): Request => ({ kind: "count", successors });

/** Hands each message to the part that it is for. */
export function createReceiver(parts: Parts): Receiver {
  const { agenda, backlog, consumers, directory, elements, link, placing, producers, stealing } = parts;

  /** Counts a message, and says whether it is still wanted. */
  function arrives(): boolean {
    link.received++;
    return agenda.failure === undefined;
  }

  function counted<Args extends unknown[]>(handle: (...args: Args) => void) {
    return (...args: Args): void => {
      try {
        if (arrives()) handle(...args);
      } catch (error) {
        agenda.fail(error);
      }
    };
  }

  return {
    // Most edges take just these two messages. Written out, they are inlined, which a shared wrapper prevents.
    wantAtHome(id, rank, version, consumer) {
      try {
        if (arrives()) directory.onRoute(id, want(rank, version, consumer));
      } catch (error) {
        agenda.fail(error);
      }
    },
    last(id, value) {
      if (!arrives()) return;
      try {
        const edge = consumers.edgeOf(id);
        consumers.onWhole(edge, value);
        producers.forget(edge);
      } catch (error) {
        agenda.fail(error);
      }
    },
    nameWork: counted((number, work) => placing.onName(number, work)),
    place: counted((id, work, flags, priority, successors, ...rest) =>
      placing.onPlace(id, work, flags, priority, successors, rest),
    ),
    declare: counted((id, host) => directory.onDeclare(id, host)),
    retire: counted((id) => directory.onRetire(id)),
    wantAtHost: counted((id, rank, version, consumer) => producers.onRequest(id, want(rank, version, consumer))),
    countAtHome: counted((id, successors) => directory.onRoute(id, count(successors))),
    countAtHost: counted((id, successors) => producers.onRequest(id, count(successors))),
    whole: counted((id, value) => consumers.onWhole(consumers.edgeOf(id), value)),
    filtered: counted((id, key, value) => consumers.onFiltered(consumers.edgeOf(id), key, value)),
    signal: counted((id) => consumers.onSignal(consumers.edgeOf(id))),
    forget: counted((id) => producers.forget(consumers.edgeOf(id))),
    hungry: counted((thief) => stealing.onHungry(thief)),
    fed: counted((victim) => stealing.onFed(victim)),
    askRoom: counted((rank) => backlog.onAskRoom(rank)),
    room: counted((rank) => backlog.onRoom(rank)),
    read: (token) => elements.onRead(token),
  };
}
