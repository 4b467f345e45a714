import { formatRanges } from "../base/ranges";
import type { Transport } from "../transport/transport";
import { UndecodableError } from "../wire/decode";
import { SHORT_HEADER, SIGNAL } from "../wire/records";
import { callSite } from "./call-site";
import { Inbox, type InboxOwner } from "./inbox";
import type { Link } from "./link";
import { NameTable } from "./names";
import { Outbox } from "./outbox";
import { type Probe, silentProbe, type WaitMeter } from "./probe";
import { defaultMemory, type Settings } from "./settings";

/** Where a location runs. */
export interface LocationInfo {
  /** Its rank in the outermost gang. */
  readonly id: number;
  /** Equal for locations that share a machine. */
  readonly host: number;
  /** Its index among the locations of its host. */
  readonly localIndex: number;
  /** True for the first location of each host. */
  readonly isLeader: boolean;
}

/** Decides when a location takes its next step: the pump in a process, the scheduler in the simulator. */
export interface Driver {
  wake(): void;
  /** A promise to wait for if other work is overdue, such as timers. */
  pause(): Promise<void> | undefined;
  /** Resolves after at least one step. */
  breathe(): Promise<void>;
  /** Stops stepping. The driver cannot be started again. */
  stop(): void;
}

/** One call to an actor cannot finish before another has. Keys are unique in the job. */
export interface Dependency {
  readonly waiting: string;
  readonly on: string;
  /** Set where `waiting` made the call `on`, rather than being queued behind it. */
  readonly text?: string;
}

/** A part of the runtime that keeps waits or per-peer state of its own. */
export interface Service {
  /** What it waits for, a phrase each. */
  describeWaits?(): string[];
  /** Which of its calls wait for which others. */
  dependencies?(): Dependency[];
  /** Called when nothing has moved for a while. */
  stalled?(): void;
  lost?(peer: number): void;
  /** Called when the location ends. */
  close?(): void;
}

/** After a `fatal` failure the process cannot go on, even in a pool. */
export type FailureHandler = (error: unknown, fatal?: boolean) => void;

/** With a `fault`, the value holds plain data where this process could not rebuild an instance. */
type Listener<Value> = (value: Value, source: number, bytes: number, fault: Error | undefined) => void;

export interface Surround {
  readonly transport: Transport;
  readonly settings: Settings;
  /** In [0, 1). Seeded in the simulator. */
  readonly random: () => number;
  /** Milliseconds since the epoch. */
  readonly now: () => number;
  readonly onFailure: FailureHandler;
}

export const RESOLVED: Promise<void> = Promise.resolve();

export function after<Value>(first: Promise<void>, value: Value): Promise<Value> {
  return first.then(() => value);
}

const UNDRIVEN: Driver = { wake() {}, pause: () => undefined, breathe: () => RESOLVED, stop() {} };

/** One location's end of the job: its channels, and its waits for what they bring. */
export class Endpoint implements InboxOwner {
  readonly id: number;
  readonly info: LocationInfo;
  readonly locationsOnHost: number;
  readonly transport: Transport;
  readonly settings: Settings & { readonly memory: number };
  readonly random: () => number;
  readonly now: () => number;
  readonly outbox: Outbox;
  readonly inbox = new Inbox(this);
  readonly names = new NameTable();
  readonly services: Service[] = [];
  driver = UNDRIVEN;
  probe: Probe = silentProbe;
  meter: WaitMeter | undefined;
  /** Set between a pool's runs, when a trace counts all idle time as waiting. */
  standingBy = false;
  /** How many promises wait on messages. */
  waits = 0;
  /** Set while nothing but messages could wake this location. */
  starved = false;
  /** Ends the job, or in a pool the run or the location. */
  readonly fail: FailureHandler;
  readonly #listeners: Listener<never>[] = [];
  readonly #namedWaits = new Set<() => string>();
  #held: (() => void)[] | undefined;

  constructor({ transport, settings, random, now, onFailure }: Surround) {
    this.id = transport.id;
    this.transport = transport;
    this.random = random;
    this.now = now;
    this.fail = onFailure;
    const host = transport.hosts[this.id] ?? 0;
    const onHost = (count: number, other: number) => (other === host ? count + 1 : count);
    this.locationsOnHost = transport.hosts.reduce(onHost, 0);
    // A supervisor is not one of the locations.
    const localIndex = this.id < transport.locations ? transport.hosts.slice(0, this.id).reduce(onHost, 0) : -1;
    this.info = Object.freeze({ id: this.id, host, localIndex, isLeader: localIndex === 0 });
    this.settings = { ...settings, memory: settings.memory ?? defaultMemory(this.locationsOnHost) };
    this.outbox = new Outbox(transport, settings.bufferSize, () => this.driver.wake());
    this.inbox.handlers[SIGNAL] = (source, memory, at) => {
      let value: unknown;
      let fault: UndecodableError | undefined;
      try {
        value = this.inbox.valueAt(source, memory, at + SHORT_HEADER);
      } catch (error) {
        if (!(error instanceof UndecodableError)) throw error;
        [value, fault] = [error.value, error];
      }
      const bytes = memory.words[(at >> 2) + 1]! + source.attachedBytes;
      this.#listeners[memory.words[(at >> 2) + 2]!]?.(value as never, source.id, bytes, fault);
    };
  }

  drivenBy(driver: Driver): void {
    this.driver = driver;
    driver.wake();
  }

  /** Sends what is buffered and handles what has arrived. Says whether anything moved. */
  step(): boolean {
    const { outbox, inbox } = this;
    if (outbox.closed) return false;
    outbox.turn++;
    try {
      let moved = outbox.flush();
      if (outbox.advance(inbox)) moved = true;
      if (this.transport.poll(inbox)) moved = true;
      if (moved) outbox.flush();
      return moved;
    } catch (error) {
      // A frame was left half handled, so nothing later on its channel can be trusted.
      this.fail(error, true);
      this.inbox.accepts = () => false;
      return false;
    }
  }

  /** A waiting location keeps receiving, however much piles up, since what it waits for may lie behind that. */
  get hungry(): boolean {
    return this.waits > 0 || this.starved;
  }

  listen<Value>(port: number, listener: Listener<Value>): void {
    this.#listeners[port] = listener;
  }

  /** For a port that only watches the job: its signals do not count as movement. */
  listenQuietly<Value>(port: number, listener: Listener<Value>): void {
    this.listen<Value>(port, (...signal) => {
      this.inbox.records--;
      listener(...signal);
    });
  }

  /** Sends a value to a service of another location. It is aggregated, and no fence counts it. */
  signal(destination: number, port: number, value: unknown): Link {
    return this.signalOn(this.outbox.link(destination), port, value);
  }

  signalOn(link: Link, port: number, value: unknown, isList = false): Link {
    const at = link.openWith(SIGNAL, SHORT_HEADER, this.outbox.pack(value, "value", isList));
    link.memory.words[(at >> 2) + 2] = port;
    return link;
  }

  lost(peer: number): void {
    this.outbox.drop(peer);
    for (const service of this.services) service.lost?.(peer);
  }

  /** Counts a wait on messages. The caller must decrement `waits` when the wait ends. */
  beginWait(): void {
    this.waits++;
    this.proceed();
  }

  /** The program is about to await the runtime. */
  proceed(): void {
    if (this.#held !== undefined) this.#releaseHeld();
    this.driver.wake();
  }

  /** Runs `action` once the code that is being resumed has had its turn: at its next call or the event loop's. */
  hold(action: () => void): void {
    if (this.#held === undefined) {
      this.#held = [];
      setImmediate(() => this.#releaseHeld());
    }
    this.#held.push(action);
  }

  #releaseHeld(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const action of held) action();
  }

  /** For a call that is done at once. A loop of such calls must still let messages and timers through. */
  done(): Promise<void> {
    this.proceed();
    return this.driver.pause() ?? RESOLVED;
  }

  /** Like `done`, for a call with a result. */
  afterPause<Value>(value: Value): Value | Promise<Value> {
    this.proceed();
    const pause = this.driver.pause();
    return pause === undefined ? value : after(pause, value);
  }

  /** Resolves when what was flushed to a link, or to all links, has left this location. */
  sent(link?: Link): Promise<void> {
    if (link === undefined ? this.outbox.queuedBytes === 0 : link.backlog.length === 0) return this.done();
    return this.#whenSent(link);
  }

  #whenSent(link: Link | undefined): Promise<void> {
    const blocked = () => formatRanges(this.outbox.blockedDestinations, ", ");
    return this.waitFor(this.outbox.whenSent(link), () => `room in the channel to location ${blocked()}`);
  }

  /** Counts `promise` as a wait on messages until it settles. */
  waitFor<Value>(promise: Promise<Value>, describe: () => string): Promise<Value> {
    const site = this.site();
    const wait = () => describe() + site;
    this.#namedWaits.add(wait);
    this.beginWait();
    return promise.finally(() => {
      this.#namedWaits.delete(wait);
      this.waits--;
    });
  }

  /** The user's line that is running, with the debug setting. */
  site(): string {
    return this.settings.debug ? callSite() : "";
  }

  describeWaits(): string[] {
    const named = [...this.#namedWaits].map((describe) => describe());
    return [...this.services.flatMap((service) => service.describeWaits?.() ?? []), ...named];
  }

  protected close(): void {
    for (const service of this.services) service.close?.();
    for (const link of this.outbox.links.values()) this.outbox.drop(link.destination);
    this.outbox.flush();
    this.outbox.closed = true;
  }
}
