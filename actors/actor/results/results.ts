import type { Gang } from "../../gang/gang";
import { StorageSlot } from "../../location/storage";
import type { Ambient } from "../ambient";
import type { Outlets, Reading } from "../streams/outlets";
import { Producer } from "../streams/producer";
import type { Services } from "./effects";
import { isEffect, isEffectStream, isLive } from "./kinds";

/** The task, run or message on whose behalf a function is invoked. */
export interface Invocation {
  /** Aborted once the caller has given the call up. It may be made on first use. */
  readonly signal: AbortSignal;
  readonly ambient: Ambient | undefined;
  /** For a run. */
  readonly gang?: Gang;
  /** Says who will read the stream. It is called only if the function returns one. */
  reading(): Reading;
}

/** In a pool, what the effects of the run under way start with. */
export const RUN_SETTING = new StorageSlot<{ services?: Services | undefined; ambient?: Ambient | undefined }>(
  () => ({}),
);

// Programs that return no effect never load these.
let effects: typeof import("./effects") | undefined;
let effectStreams: typeof import("./effect-streams") | undefined;

/** Turns what a location's functions return into what can be sent: it runs effects, and keeps streams to be read. */
export class Results {
  readonly services: Services | undefined;
  readonly outlets: Outlets;
  readonly #location: number;

  constructor(location: number, outlets: Outlets, services: Services | undefined) {
    this.#location = location;
    this.outlets = outlets;
    this.services = services;
  }

  /** Takes any result or a promise of one. Gives what to send or a promise of that, or throws. */
  settle(result: unknown, invocation: Invocation): unknown {
    if (result instanceof Promise) return result.then((value) => this.settle(value, invocation));
    if (!isLive(result)) return result;
    if (!isEffect(result)) return this.#offer(result, invocation);
    const context = this.#contextOf(invocation);
    const outcome = effects!.runEffect(result, context, this.#location, invocation);
    const offer = (value: unknown) => (isLive(value) && !isEffect(value) ? this.#offer(value, invocation) : value);
    return outcome instanceof Promise ? outcome.then(offer) : offer(outcome);
  }

  #contextOf({ ambient, gang }: Invocation): Services {
    effects ??= require("./effects");
    return effects!.contextOf(this.services, ambient, gang);
  }

  #offer(sequence: object, invocation: Invocation): object {
    if (!isEffectStream(sequence)) return this.outlets.offer(Producer.of(sequence), invocation.reading());
    effectStreams ??= require("./effect-streams");
    const chunks = effectStreams!.chunksOf(sequence, this.#contextOf(invocation), this.#location);
    return this.outlets.offer(new Producer(chunks, "chunks"), invocation.reading());
  }
}
