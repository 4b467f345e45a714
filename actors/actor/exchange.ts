import { formatBytes } from "../base/bytes";
import { LimitError, LocationLostError, UnsendableError } from "../base/errors";
import { watchLimits } from "../base/limits";
import { CallTable } from "../gang/call-table";
import type { Source } from "../location/inbox";
import type { Link } from "../location/link";
import type { Dependency, Location, Service } from "../location/location";
import { Port } from "../location/ports";
import { copyValue, sendableFailure } from "../wire/copy";
import { AMBIENT, type Ambient, type CallOptions } from "./ambient";

/** The id under which each endpoint's own services are called. */
export const SYSTEM = 0;

/** The message that stops an actor. */
export const STOP = "(stop)";

/** The message that asks a stream for its next items. Its address has the label of the stream in place of a type. */
export const PULL = "(pull)";

export interface Address {
  readonly location: number;
  readonly id: number;
  /** The class's name, for messages. */
  readonly type: string;
  /** For a member of `spawnGroup`. */
  readonly groupName?: string | undefined;
}

/** A call to an actor, as its target holds it. */
export interface Letter {
  readonly source: Source;
  readonly link: Link;
  /** 0 once no reply is wanted. */
  number: number;
  readonly oneWay: boolean;
  readonly actor: number;
  readonly method: string;
  readonly args: unknown[];
  /** How many deaths its sender had heard of. */
  readonly deaths: number;
  /** Alike for the letters of one call to a whole group, and 0 for any other. */
  readonly wave: number;
  readonly ambient: Ambient | undefined;
  readonly bytes: number;
  aborter: AbortController | undefined;
}

/** One call to a whole group. `deaths` is how many its caller had heard of. */
export type Wave = [caller: number, number: number, deaths: number];

type Call = [
  number: number,
  actor: number,
  method: string,
  deaths: number,
  wave: number,
  ambient: Ambient | undefined,
  ...args: unknown[],
];
type Reply = [number: number, failed: boolean, value: unknown];

interface Pending {
  readonly to: Address;
  readonly method: string;
  readonly resolve: (value: never) => void;
  readonly reject: (error: unknown) => void;
  /** The call that was being handled when this one was made. */
  readonly during: Letter | undefined;
  /** Undefined for a call that may rightly go unanswered for ever. */
  readonly site: string | undefined;
  stopWatching: (() => void) | undefined;
}

/** Names a call throughout the pool. */
export const callKey = (source: number, number: number) => `${source}:${number}`;

export function keyOf(letter: Letter, here: number): string {
  return letter.oneWay ? `${here}:actor ${letter.actor}` : callKey(letter.source.id, letter.number);
}

export function labelOf({ id, type, location }: Address, method: string): string {
  if (method === PULL) return `the next item of ${type}`;
  if (id === SYSTEM) return method === "start" ? `the start of an actor at location ${location}` : method;
  const call = method === STOP ? `the stop of ${type}` : `${type}.${method}`;
  return `${call} (actor ${id} at location ${location})`;
}

/** A refusal names a path within the whole message. Copying the user's part alone gives one that the user will know. */
function withOwnPath(error: unknown, part: unknown, name: string): unknown {
  try {
    if (error instanceof UnsendableError) copyValue(part, name);
    return error;
  } catch (refusal) {
    return refusal;
  }
}

/** Carries calls to actors, and their replies, between the endpoints of a pool. */
export class Exchange implements Service {
  readonly location: Location;
  readonly deaths: () => number;
  onLetter: (letter: Letter) => void = () => {};
  onCancel: (source: number, number: number, actor: number) => void = () => {};
  /** The call on whose behalf code is running. */
  current: () => Letter | undefined = () => undefined;
  /** Says who handles a letter, for deadlock reports. */
  describe: (letter: Letter) => string = (letter) => letter.method;
  /** Called before each call that this endpoint makes. It may refuse a user's by throwing. */
  onCall: (byUser: boolean) => void = () => {};
  /** At the host, how the last process to die did so. */
  lossCause: Error | undefined;
  readonly #pending = new CallTable<Pending>();
  /** For each actor, how many calls it has not answered. Kept only once somebody has asked. */
  #loads: Map<number, number> | undefined;
  #lastNumber = 0;
  #wave = 0;

  constructor(location: Location, deaths: () => number) {
    this.location = location;
    this.deaths = deaths;
    location.services.push(this);
    location.listen(Port.actorCall, (call: Call, from, bytes, fault) => {
      const { 0: number, 1: actor, 2: method, 3: deaths, 4: wave, 5: ambient } = call;
      const args = call.slice(6);
      const source = location.inbox.source(from);
      const link = location.outbox.link(from);
      const oneWay = number === 0;
      const letter = {
        source,
        link,
        number,
        oneWay,
        actor,
        method,
        args,
        deaths,
        wave,
        ambient,
        bytes,
        aborter: undefined,
      };
      // Word of a failure must arrive, even with plain data in place of an instance.
      if (fault === undefined || (actor === SYSTEM && oneWay)) this.onLetter(letter);
      else if (oneWay) this.tell(this.system(), "complain", [sendableFailure(fault, location.id)]);
      else this.refuse(letter, fault);
    });
    location.listen(Port.actorReply, ([number, failed, value]: Reply, _from, _bytes, fault) => {
      const pending = this.#take(number);
      if (failed) pending?.reject(value);
      else if (fault !== undefined) pending?.reject(fault);
      else pending?.resolve(value as never);
    });
    location.listen(Port.actorCancel, ([number, actor]: [number, number], from) => this.onCancel(from, number, actor));
  }

  /** Marks the calls that `send` makes as one wave. */
  together<Result>(send: () => Result): { wave: Wave; result: Result } {
    this.#wave = ++this.#lastNumber;
    try {
      return { wave: [this.location.id, this.#wave, this.deaths()], result: send() };
    } finally {
      this.#wave = 0;
    }
  }

  get unanswered(): number {
    return this.#pending.size;
  }

  /** The number of the call that `ask` has just made. */
  get lastNumber(): number {
    return this.#lastNumber;
  }

  /** How many of this endpoint's calls an actor has yet to answer. */
  loadOf(actor: number): number {
    if (this.#loads === undefined) {
      this.#loads = new Map();
      for (const [, { to }] of this.#pending.entries()) this.#countLoad(to.id, 1);
    }
    return this.#loads.get(actor) ?? 0;
  }

  #countLoad(actor: number, change: number): void {
    const load = (this.#loads!.get(actor) ?? 0) + change;
    if (load === 0) this.#loads!.delete(actor);
    else this.#loads!.set(actor, load);
  }

  /** An endpoint's own services. By default the host's. */
  system(location = this.location.transport.locations): Address {
    return { location, id: SYSTEM, type: "" };
  }

  ask<Value>(to: Address, method: string, args: unknown[], limits?: CallOptions, patient = false): Promise<Value> {
    return new Promise((resolve, reject) => {
      limits?.signal?.throwIfAborted();
      const number = ++this.#lastNumber;
      const during = this.current();
      this.#send(to, number, method, args, limits?.[AMBIENT] ?? during?.ambient).hurry();
      const site = patient ? undefined : this.location.site();
      const pending: Pending = { to, method, resolve, reject, during, site, stopWatching: undefined };
      this.#pending.add(number, pending);
      if (this.#loads !== undefined) this.#countLoad(to.id, 1);
      if (!patient) this.location.beginWait();
      if (limits === undefined) return;
      pending.stopWatching = watchLimits(labelOf(to, method), limits, (reason) => this.giveUp(number, reason));
    });
  }

  tell(to: Address, method: string, args: unknown[]): void {
    const { outbox, settings } = this.location;
    if (to.id !== SYSTEM && outbox.queuedBytes > settings.queueLimit) {
      throw new LimitError(
        `tell of ${labelOf(to, method)}: more than ${formatBytes(settings.queueLimit)} of calls are queued here. ` +
          "Await an ask now and then, or raise queueLimit (PARAGANG_QUEUE_LIMIT).",
      );
    }
    this.#send(to, 0, method, args, this.current()?.ambient).hurry();
  }

  #send(to: Address, number: number, method: string, args: unknown[], ambient: Ambient | undefined): Link {
    this.onCall(to.id !== SYSTEM && !(number === 0 && method === STOP));
    try {
      const call: Call = [number, to.id, method, this.deaths(), to.id === SYSTEM ? 0 : this.#wave, ambient, ...args];
      return this.location.signalOn(this.location.outbox.link(to.location), Port.actorCall, call, true);
    } catch (error) {
      throw withOwnPath(error, args, `${to.id === SYSTEM ? "" : `${to.type}.`}${method}'s arguments`);
    }
  }

  /** Rejects a call that this endpoint made, and lets its target know. */
  giveUp(number: number, reason: unknown): void {
    const pending = this.#take(number);
    if (pending === undefined) return;
    pending.reject(reason);
    if (this.location.outbox.closed) return;
    this.location.signal(pending.to.location, Port.actorCancel, [number, pending.to.id]).hurry();
  }

  giveUpAll(reason: unknown): void {
    for (const [number] of this.#pending.entries()) this.giveUp(number, reason);
  }

  answer(letter: Letter, value: unknown): void {
    try {
      this.#reply(letter, false, value);
    } catch (error) {
      this.refuse(letter, withOwnPath(error, value, "result"));
    }
  }

  refuse(letter: Letter, error: unknown): void {
    if (letter.number !== 0) this.#reply(letter, true, sendableFailure(error, this.location.id));
  }

  #reply(letter: Letter, failed: boolean, value: unknown): void {
    if (letter.number === 0 || this.location.outbox.closed) return;
    // The next message may compute for long, and this reply must not wait for it.
    this.location.signalOn(letter.link, Port.actorReply, [letter.number, failed, value], true).flush();
  }

  /** Answers a letter to this endpoint's services with the method of that name. */
  async serve(letter: Letter, services: object): Promise<void> {
    try {
      const result = Reflect.get(services, letter.method).call(services, ...letter.args);
      this.answer(letter, result instanceof Promise ? await result : result);
    } catch (error) {
      if (letter.oneWay && !this.location.outbox.closed) this.location.fail(error, true);
      else this.refuse(letter, error);
    }
  }

  #take(number: number): Pending | undefined {
    const pending = this.#pending.take(number);
    if (pending === undefined) return undefined;
    pending.stopWatching?.();
    if (this.#loads !== undefined) this.#countLoad(pending.to.id, -1);
    if (pending.site !== undefined) this.location.waits--;
    return pending;
  }

  /** Rejects calls that this endpoint made. */
  rejectAll(reason: (label: string) => unknown, applies: (to: Address) => boolean = () => true): void {
    for (const [number, { to, method }] of this.#pending.entries()) {
      if (applies(to)) this.#take(number)?.reject(reason(labelOf(to, method)));
    }
  }

  lost(peer: number): void {
    const { message = `location ${peer} died`, cause } = this.lossCause ?? {};
    const error = (label: string) => new LocationLostError(`${label} failed: ${message}`, cause ? { cause } : {});
    this.rejectAll(
      (label) => Object.assign(error(label), { location: peer }),
      (to) => to.location === peer,
    );
  }

  #waiting(): [number, Pending][] {
    return this.#pending.entries().filter(([, { site }]) => site !== undefined);
  }

  describeWaits(): string[] {
    return this.#waiting().map(([, { to, method, site }]) => `${ACTOR_WAIT} ${labelOf(to, method)}${site}`);
  }

  dependencies(): Dependency[] {
    const here = this.location.id;
    return this.#waiting().flatMap(([number, { to, method, during, site }]) => {
      if (during === undefined) return [];
      const text = during.actor === SYSTEM ? "" : `${this.describe(during)} waits for ${labelOf(to, method)}${site}`;
      return [{ waiting: keyOf(during, here), on: callKey(here, number), text }];
    });
  }
}

/** How the description of a wait for an actor starts. */
export const ACTOR_WAIT = "an answer from";
