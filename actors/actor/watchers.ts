import { callKey } from "./exchange";
import { Exits } from "./exits";
import type { ActorExit } from "./types";

/** A call of `watch` that is not answered yet. */
interface Watch {
  readonly actor: number;
  readonly source: number;
  readonly notify: (exit: ActorExit) => void;
}

/** At the host: who waits to hear of which actor's end. */
export class Watchers {
  readonly #byCall = new Map<string, Watch>();
  readonly #callsByActor = new Map<number, Set<string>>();
  readonly #exits = new Exits();

  /** `source` and `number` name the call that asks. */
  add(actor: number, source: number, number: number): Promise<ActorExit> {
    const key = callKey(source, number);
    this.#callsByActor.set(actor, (this.#callsByActor.get(actor) ?? new Set<string>()).add(key));
    return new Promise((notify) => this.#byCall.set(key, { actor, source, notify }));
  }

  /** How an actor that no longer lives ended. */
  exitOf(actor: number): ActorExit {
    return this.#exits.of(actor);
  }

  announce(actor: number, exit: ActorExit): void {
    for (const key of this.#callsByActor.get(actor) ?? []) this.#take(key)?.notify(exit);
    this.#exits.record(actor, exit);
  }

  withdraw(source: number, number: number): void {
    this.#take(callKey(source, number));
  }

  /** Forgets the calls of a process that died, as its replacement numbers its own from the start. */
  lost(source: number): void {
    for (const [key, watch] of this.#byCall) if (watch.source === source) this.#take(key);
  }

  #take(key: string): Watch | undefined {
    const watch = this.#byCall.get(key);
    if (watch === undefined) return undefined;
    this.#byCall.delete(key);
    const calls = this.#callsByActor.get(watch.actor)!;
    calls.delete(key);
    if (calls.size === 0) this.#callsByActor.delete(watch.actor);
    return watch;
  }
}
