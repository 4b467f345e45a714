import type { Exchange } from "../exchange";
import type { Refusals, Saving } from "./archive";

interface Parcel {
  saving: Saving;
  readonly saved: PromiseWithResolvers<void>;
}

/** Takes the states of a location's actors to the host, many in one call. */
export class Courier {
  readonly exchange: Exchange;
  #waiting = new Map<number, Parcel>();
  #underWay = false;

  constructor(exchange: Exchange) {
    this.exchange = exchange;
  }

  /** Resolves once this state, or a later one of the same actor, is on disk. */
  send(saving: Saving): Promise<void> {
    const parcel = this.#waiting.get(saving[0]) ?? { saving, saved: Promise.withResolvers<void>() };
    parcel.saving = saving;
    this.#waiting.set(saving[0], parcel);
    if (!this.#underWay) {
      this.#underWay = true;
      // The other messages that have arrived are handled first, and their states go along.
      queueMicrotask(() => this.#deliver());
    }
    return parcel.saved.promise;
  }

  async #deliver(): Promise<void> {
    const { exchange } = this;
    while (this.#waiting.size > 0) {
      const parcels = this.#waiting;
      this.#waiting = new Map();
      const savings = [...parcels.values()].map(({ saving }) => saving);
      const refusals = await exchange
        .ask<Refusals>(exchange.system(), "saveStates", [savings])
        .catch((error): Refusals => savings.map(([actor]) => [actor, error]));
      for (const [actor, error] of refusals) parcels.get(actor)!.saved.reject(error);
      for (const { saved } of parcels.values()) saved.resolve();
    }
    this.#underWay = false;
  }
}
