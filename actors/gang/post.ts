import { checkSignal, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { whenAborted } from "../base/limits";
import { isTypedArray, type TypedArray } from "../base/typed-array";
import type { GangState } from "../location/gang-state";
import type { GangTable } from "../location/gang-table";
import type { Source } from "../location/inbox";
import type { Link } from "../location/link";
import type { Location, Service } from "../location/location";
import { ANY_SOURCE, type Matcher, promiseOf, type Taker, Waiter } from "../location/matcher";
import { Port } from "../location/ports";
import { binaryKind } from "../wire/binary";
import type { Memory } from "../wire/memory";
import { COLLECTIVE, MESSAGE, MESSAGE_HEADER, NUMERIC } from "../wire/records";
import type { Writer } from "../wire/writer";
import { compareSignature, describeSignature, Kind, mismatch } from "./signature";
import { SplitOutcomes } from "./split-outcomes";

/** What `receiveBy` returns when the message has not come. */
export const NOT_YET: unique symbol = Symbol("not yet");

/** What a kept message costs beyond its payload. */
const ENVELOPE_BYTES = 64;

/**
 * Carries the messages that a receive asks for: point-to-point ones, and the steps of collectives. The latter have a
 * signature other than 0, and their collective's number as the tag.
 */
export class Post implements Service {
  readonly splitOutcomes: SplitOutcomes;
  readonly #location: Location;
  readonly #table: GangTable;
  readonly #checked = new WeakSet<Waiter>();

  constructor(location: Location) {
    const table = location.gangs;
    this.#location = location;
    this.#table = table;
    this.splitOutcomes = new SplitOutcomes(location);
    location.services.push(this);
    const arrive = (source: Source, memory: Memory, at: number) => this.#arrive(source, memory, at);
    location.inbox.handlers[MESSAGE] = arrive;
    location.inbox.handlers[COLLECTIVE] = arrive;
    location.inbox.claimBulk = (source, gang, tag, kind, size) => {
      const into = table.byNumber(source, gang).messages.waiterFor(source.id, tag)?.into;
      return into?.byteLength === size && binaryKind(into) === kind ? into : undefined;
    };
    location.listen(Port.collectiveCheck, ([path, sequence, signature]: [string, number, number], source) => {
      this.#compare(table.byPath(path), sequence, signature, source);
    });
  }

  /** Sends and flushes. `parcel` is the value, if the caller has packed it already. */
  send(state: GangState, to: number, tag: number, signature: number, value: unknown, parcel?: Writer): Link {
    const { outbox } = this.#location;
    const link = outbox.link(to);
    const kind = signature === 0 ? MESSAGE : COLLECTIVE;
    const gang = link.numberOf(state.name);
    let at: number;
    if (typeof value === "number") {
      at = link.open(kind | NUMERIC, MESSAGE_HEADER + 8);
      link.memory.doubles[(at + MESSAGE_HEADER) >> 3] = value;
    } else {
      const claimable = signature === 0 && isTypedArray(value);
      at = link.openWith(kind, MESSAGE_HEADER, parcel ?? outbox.pack(value), claimable ? gang : -1, tag);
    }
    const { words } = link.memory;
    words[(at >> 2) + 2] = gang;
    words[(at >> 2) + 3] = tag;
    words[(at >> 2) + 4] = signature;
    if (signature !== Kind.exit) state.world.notesSent++;
    link.flush();
    return link;
  }

  /** Throws, rather than rejects, if the message is already here and does not fit. */
  receive(
    state: GangState,
    source: number,
    tag: number,
    signature: number,
    site: string,
    into?: TypedArray,
    signal?: AbortSignal,
  ) {
    if (signal !== undefined) checkSignal("recv", signal);
    const location = this.#location;
    const matcher = signature === 0 ? state.messages : state.collectives;
    const envelope = matcher.envelopeFor(source, tag);
    if (envelope === undefined) {
      location.beginWait();
      const waiter = new Waiter(source, tag, signature, matcher.order++, site, into);
      const promise = promiseOf(waiter);
      matcher.post(waiter);
      return signal === undefined ? promise : this.#abortable(matcher, waiter, promise, signal);
    }
    if (into !== undefined && !fits(envelope.value, into)) throw misfit(envelope.value, into);
    matcher.claim(envelope);
    if (envelope.signature !== signature) {
      const error = mismatch(state, tag, [location.id, signature], [source, envelope.signature]);
      return new Promise((_, reject) => this.disagree(state, error, { reject }));
    }
    let { value } = envelope;
    if (source === ANY_SOURCE) value = { source: state.rankOf(envelope.source.id), value };
    else if (into !== undefined) value = fill(into, value as TypedArray);
    return Promise.resolve(location.afterPause(value));
  }

  /** A step of a collective, with no promise: the value if it is here, and otherwise `taker` gets it as it arrives. */
  receiveBy(state: GangState, source: number, tag: number, signature: number, site: string, taker: Taker): unknown {
    const location = this.#location;
    const matcher = state.collectives;
    const envelope = matcher.envelopeFor(source, tag);
    if (envelope === undefined) {
      location.beginWait();
      const waiter = new Waiter(source, tag, signature, matcher.order++, site);
      waiter.taker = taker;
      matcher.post(waiter);
      return NOT_YET;
    }
    matcher.claim(envelope);
    if (envelope.signature === signature) return envelope.value;
    this.disagree(state, mismatch(state, tag, [location.id, signature], [source, envelope.signature]), taker);
    return NOT_YET;
  }

  #abortable(matcher: Matcher, waiter: Waiter, promise: Promise<unknown>, signal: AbortSignal): Promise<unknown> {
    const abort = () => {
      // A receive whose message is already being written to `into` cannot be aborted.
      if (!waiter.chained || this.#isLanding(waiter)) return;
      matcher.withdraw(waiter);
      this.#location.waits--;
      waiter.taker.reject(signal.reason);
    };
    return promise.finally(whenAborted(signal, abort));
  }

  #isLanding({ source, into }: Waiter): boolean {
    return into !== undefined && this.#location.inbox.sources.get(source)?.attachments.first === into;
  }

  /** A mismatch of collectives ends the job, unless its world can end alone. Then the wait that found it fails. */
  disagree({ world }: GangState, error: Error, wait?: Pick<Taker, "reject">): void {
    if (world.onMismatch === undefined) {
      this.#location.fail(error);
      return;
    }
    if (wait !== undefined) queueMicrotask(() => wait.reject(error));
    if (world.abandoned === undefined) world.onMismatch(error);
  }

  #compare(state: GangState, sequence: number, signature: number, source: number): boolean {
    if (state.abandoned !== undefined || !this.#location.settings.diagnose) return true;
    const error = compareSignature(state, sequence, signature, source);
    if (error !== undefined) this.disagree(state, error);
    return error === undefined;
  }

  #arrive(source: Source, memory: Memory, at: number): void {
    const { words } = memory;
    const state = this.#table.byNumber(source, words[(at >> 2) + 2]!);
    const tag = words[(at >> 2) + 3]!;
    const signature = words[(at >> 2) + 4]!;
    const value =
      words[at >> 2]! & NUMERIC
        ? memory.doubles[(at + MESSAGE_HEADER) >> 3]
        : this.#location.inbox.valueAt(source, memory, at + MESSAGE_HEADER);
    if (signature !== Kind.exit) state.world.notesArrived++;
    if (state.abandoned !== undefined) {
      // The gang was abandoned. The only receive that can still be waiting is one whose array was being filled then.
      if (signature === 0) this.#hand(state, state.messages, source.id, tag, 0, value);
      return;
    }
    if (signature !== 0 && !this.#compare(state, tag, signature, source.id)) return;
    const matcher = signature === 0 ? state.messages : state.collectives;
    if (this.#hand(state, matcher, source.id, tag, signature, value)) return;
    const bytes = words[(at >> 2) + 1]! + source.attachedBytes + ENVELOPE_BYTES;
    matcher.keep({
      tag,
      order: matcher.order++,
      source,
      value,
      bytes,
      signature,
      chained: false,
      previous: undefined,
      next: undefined,
    });
    if (state.status === "freed") this.#table.strays.add(state);
  }

  /** Gives a message to the receive that waits for it, if there is one. */
  #hand(state: GangState, matcher: Matcher, source: number, tag: number, signature: number, value: unknown): boolean {
    const waiter = matcher.waiterFor(source, tag);
    if (waiter === undefined) return false;
    matcher.withdraw(waiter);
    this.#location.waits--;
    const { into } = waiter;
    if (waiter.signature !== signature) {
      const error = mismatch(state, tag, [this.#location.id, waiter.signature], [source, signature]);
      this.disagree(state, error, waiter.taker);
    } else if (into === undefined) {
      waiter.taker.take(waiter.source === ANY_SOURCE ? { source: state.rankOf(source), value } : value);
    } else if (fits(value, into)) waiter.taker.take(fill(into, value));
    else {
      waiter.taker.reject(misfit(value, into));
      return this.#hand(state, matcher, source, tag, signature, value);
    }
    return true;
  }

  /**
   * Fails every receive in a gang, and drops what it holds. A message that is landing in a receive's array cannot be
   * stopped: `landings`, if given, gets a promise for the end of each.
   */
  abandon(state: GangState, reason: unknown, landings?: Promise<unknown>[]): void {
    for (const matcher of [state.messages, state.collectives]) {
      matcher.claimAll();
      for (const waiter of matcher.waiters()) {
        waiter.taker.reject(reason);
        if (landings !== undefined && this.#isLanding(waiter)) landings.push(promiseOf(waiter).catch(() => {}));
        else {
          matcher.withdraw(waiter);
          this.#location.waits--;
        }
      }
    }
  }

  /**
   * Two members in different collectives may both wait and send nothing. So after a long wait, ask the peer which one
   * it is in.
   */
  stalled(): void {
    for (const state of this.#table.states.values()) {
      for (const waiter of state.collectives.waiters()) {
        if (this.#checked.has(waiter)) continue;
        this.#checked.add(waiter);
        this.#location.signal(waiter.source, Port.collectiveCheck, [state.path, waiter.tag, waiter.signature]);
      }
    }
  }

  describeWaits(): string[] {
    return [...this.#table.states.values()].flatMap((state) => {
      const heldTags = [...new Set(state.messages.envelopes().map((envelope) => envelope.tag))].slice(0, 6);
      const receives = state.messages.waiters().map(({ source, tag, site }) => {
        const from = source === ANY_SOURCE ? "any rank" : `rank ${state.rankOf(source)}`;
        const others = heldTags.filter((held) => held !== tag);
        const hint = others.length === 0 ? "" : ` (it holds messages with tag ${others.slice(0, 5).join(", ")})`;
        return `recv from ${from} with tag ${tag}${state.where}${site}${hint}`;
      });
      const collectives = state.collectives.waiters().map(({ signature, site }) => {
        if (signature === Kind.exit) return "the others, having returned from the program";
        return signature === Kind.team ? site : `${describeSignature(signature)}${state.where}${site}`;
      });
      return [...receives, ...new Set(collectives)];
    });
  }
}

function fits(value: unknown, into: TypedArray): value is TypedArray {
  return isTypedArray(value) && value[Symbol.toStringTag] === into[Symbol.toStringTag] && value.length === into.length;
}

function fill(into: TypedArray, value: TypedArray): TypedArray {
  if (value !== into) into.set(value as never);
  return into;
}

function misfit(value: unknown, into: TypedArray): ArgumentError {
  const name = (array: TypedArray) => `a ${array[Symbol.toStringTag]} of ${array.length}`;
  const got = isTypedArray(value) ? name(value) : show(value);
  return new ArgumentError(`recv: into is ${name(into)}, but the message is ${got}. It stays for the next recv.`);
}
