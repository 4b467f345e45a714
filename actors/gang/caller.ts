import { formatBytes } from "../base/bytes";
import { LimitError, LocationLostError } from "../base/errors";
import { oneSidedCalls } from "../base/one-sided";
import { type Cause, type Causes, Receipt } from "../location/causes";
import { countFinished, countOpen, countSent, type GangState } from "../location/gang-state";
import type { Link } from "../location/link";
import type { Location, Service } from "../location/location";
import type { Name } from "../location/names";
import * as Record from "../wire/records";
import { CallTable } from "./call-table";

/** One method of one object at one location. */
export interface Route {
  readonly link: Link;
  readonly state: GangState;
  readonly epoch: number;
  readonly mark: number;
  readonly method: Name;
  /** Whether `tell` refuses past the queue limit. */
  readonly capped: boolean;
  /** Such as `Counter.add`. */
  readonly label: string;
  readonly argumentsLabel: string;
  /** The gang whose fence counts the calls in the link's open record. */
  charged: GangState | undefined;
}

interface Pending {
  readonly route: Route;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
  /** Undefined for a receipt, which no program waits for. */
  readonly site: string | undefined;
}

/** More arguments than this might not fit the smallest buffer as doubles. */
const MAX_NUMERIC_ARITY = 16;
const ENCODED = -1;

/** The sending half of remote calls: it combines consecutive calls of a method into one record, and awaits replies. */
export class Caller implements Service {
  readonly #location: Location;
  readonly #causes: Causes;
  readonly #frameSize: number;
  readonly #flushAfter: number;
  readonly #pending = new CallTable<Pending>();
  #lastNumber = 0;

  constructor(location: Location) {
    this.#location = location;
    this.#causes = location.causes;
    this.#frameSize = location.outbox.frameSize;
    this.#flushAfter = location.settings.flushAfter;
    location.services.push(this);
    location.inbox.handlers[Record.REPLY] = (source, memory, at) => {
      const head = memory.words[at >> 2]!;
      const value =
        head & Record.NUMERIC
          ? memory.doubles[(at + Record.SHORT_HEADER) >> 3]
          : location.inbox.valueAt(source, memory, at + Record.SHORT_HEADER);
      const pending = this.#take(memory.words[(at >> 2) + 2]!);
      if (head & Record.FAILED) pending?.reject(value);
      else pending?.resolve(value);
    };
  }

  /** Makes a call with a reply. `route` must not also be used for `tell`. */
  ask(route: Route, args: unknown[]): Promise<unknown> {
    const number = this.#nextNumber();
    try {
      this.#post(route, args, number);
      route.link.hurry();
    } catch (error) {
      return Promise.reject(error);
    }
    // Everything from here on is done while the call travels.
    oneSidedCalls.begun++;
    const site = this.#location.site();
    this.#location.beginWait();
    return new Promise((resolve, reject) => this.#pending.add(number, { route, resolve, reject, site }));
  }

  tell(route: Route, args: unknown[]): void {
    this.#post(route, args, 0);
  }

  #nextNumber(): number {
    this.#lastNumber = this.#lastNumber === 0x3fffffff ? 1 : this.#lastNumber + 1;
    return this.#lastNumber;
  }

  #post(route: Route, args: unknown[], reply: number): void {
    const cause = this.#causes.active > 0 ? this.#escapedCause(route) : undefined;
    const { link } = route;
    if (cause !== undefined) link.run = undefined;
    let numeric = args.length <= MAX_NUMERIC_ARITY;
    for (let index = 0; index < args.length; index++) if (typeof args[index] !== "number") numeric = false;
    if (numeric) this.#writeNumbers(route, args as number[], reply);
    else this.#writeValues(route, args, reply);
    countSent(route.charged);
    if (cause !== undefined) this.#requestReceipt(route, cause);
    if (++link.calls >= this.#flushAfter) link.flush();
  }

  /** Whether a call of `size` bytes can join the link's last record. */
  #joins(route: Route, arity: number, size: number, reply: number): boolean {
    const { link } = route;
    if (link.run !== route || link.length + size > this.#frameSize) return false;
    const { words } = link.memory;
    const word = link.runAt >> 2;
    if (words[word + Record.CALLS_ARITY] !== arity) return false;
    if (reply !== 0 && reply !== words[word + Record.CALLS_REPLY]! + words[word + Record.CALLS_COUNT]!) return false;
    words[word + 1]! += size;
    words[word + Record.CALLS_COUNT]!++;
    link.length += size;
    return true;
  }

  #writeNumbers(route: Route, args: number[], reply: number): void {
    const { link } = route;
    const size = 8 * args.length;
    if (!this.#joins(route, args.length, size, reply)) {
      this.#prepare(route, reply);
      this.#writeHeader(
        route,
        link.open(Record.CALLS | Record.NUMERIC, Record.CALLS_HEADER + size),
        args.length,
        reply,
      );
    }
    const { doubles } = link.memory;
    const first = (link.length - size) >> 3;
    for (let index = 0; index < args.length; index++) doubles[first + index] = args[index]!;
  }

  #writeValues(route: Route, args: unknown[], reply: number): void {
    const { link } = route;
    const parcel = this.#location.outbox.pack(args, route.argumentsLabel, true);
    if (parcel.attachments.length === 0 && this.#joins(route, ENCODED, parcel.length, reply)) {
      link.copyIn(parcel, link.length - parcel.length);
      return;
    }
    this.#prepare(route, reply);
    this.#writeHeader(route, link.openWith(Record.CALLS, Record.CALLS_HEADER, parcel), ENCODED, reply);
  }

  /** The checks and announcements that a new record needs. */
  #prepare(route: Route, reply: number): void {
    const { link, state } = route;
    const { outbox, settings } = this.#location;
    state.checkUsable();
    if (reply === 0 && route.capped && outbox.queuedBytes > settings.queueLimit) {
      throw new LimitError(
        `tell of ${route.label}: more than ${formatBytes(settings.queueLimit)} of calls are queued at this location. ` +
          "Await gang.drain() now and then, or raise queueLimit (PARAGANG_QUEUE_LIMIT).",
      );
    }
    route.charged = chargedGang(state);
    link.numberOf(state.name);
    link.numberOf(route.method);
    if (route.charged !== undefined) link.numberOf(route.charged.name);
  }

  #writeHeader(route: Route, at: number, arity: number, reply: number): void {
    const { link, state } = route;
    const { words } = link.memory;
    const word = at >> 2;
    words[word + Record.CALLS_GANG] = state.name.number;
    words[word + Record.CALLS_CHARGED] = route.charged?.name.number ?? -1;
    words[word + Record.CALLS_EPOCH] = route.epoch;
    words[word + Record.CALLS_MARK] = route.mark;
    words[word + Record.CALLS_FENCES] = state.fences;
    words[word + Record.CALLS_METHOD] = route.method.number;
    words[word + Record.CALLS_COUNT] = 1;
    words[word + Record.CALLS_ARITY] = arity;
    words[word + Record.CALLS_REPLY] = reply;
    words[word + Record.CALLS_RECEIPT] = 0;
    link.run = route;
    link.runAt = at;
  }

  /** The cause of the running code, if its fence would not count this call. */
  #escapedCause(route: Route): Cause | undefined {
    const cause = this.#causes.current;
    if (cause === undefined || cause instanceof Receipt) return cause;
    return chargedGang(route.state)?.isWithin(cause) ? undefined : cause;
  }

  /** Keeps `cause` unfinished until the call that was just written is acknowledged. */
  #requestReceipt(route: Route, cause: Cause): void {
    const { link } = route;
    const number = this.#nextNumber();
    link.memory.words[(link.runAt >> 2) + Record.CALLS_RECEIPT] = number;
    link.run = undefined;
    if (cause instanceof Receipt) cause.pending++;
    else {
      countSent(cause);
      countOpen(cause, "running", 1);
    }
    const settle = () => {
      if (cause instanceof Receipt) return cause.settle();
      countFinished(cause, 1);
      countOpen(cause, "running", -1);
    };
    this.#pending.add(number, { route, resolve: settle, reject: settle, site: undefined });
  }

  #take(number: number): Pending | undefined {
    const pending = this.#pending.take(number);
    if (pending?.site !== undefined) this.#location.waits--;
    return pending;
  }

  /** Fails the calls that `applies` picks. */
  refuse(applies: (route: Route) => boolean, reason: (route: Route) => unknown): void {
    for (const [number, { route }] of this.#pending.entries())
      if (applies(route)) this.#take(number)?.reject(reason(route));
  }

  lost(peer: number): void {
    this.refuse(
      (route) => route.link.destination === peer,
      (route) =>
        Object.assign(new LocationLostError(`location ${peer} died during ${route.label}`), { location: peer }),
    );
  }

  describeWaits(): string[] {
    return this.#pending
      .entries()
      .flatMap(([, { route, site }]) =>
        site === undefined ? [] : [`the reply to ${route.label} from location ${route.link.destination}${site}`],
      );
  }
}

/** The innermost gang around `state` that this location takes part in. The call's target is in it too. */
function chargedGang(state: GangState): GangState | undefined {
  let gang: GangState | undefined = state;
  while (gang !== undefined && gang.status !== "live") gang = gang.parent;
  return gang;
}
