import { whenAborted } from "../../base/limits";
import type { Service } from "../../location/location";
import { REFERENCE_KEY } from "../../wire/classes";
import { type Address, type Exchange, type Letter, SYSTEM } from "../exchange";
import type { StreamAddress } from "./inlet";
import type { Portion, Producer } from "./producer";

/** Who reads a stream, and whose it is. */
export interface Reading {
  readonly reader: number;
  /** Names the call that made it. */
  readonly label: string;
  /** For an actor's stream. `aborter` is behind the `context.signal` of the call and of all its steps. */
  readonly owner?: { readonly address: Address; readonly lifetime: AbortSignal; readonly aborter: AbortController };
}

interface Outlet {
  readonly producer: Producer;
  readonly reading: Reading;
  readonly stopListening: (() => void) | undefined;
}

/** The streams that a location has handed out. Each stays until it ends, or its reader or its actor does. */
export class Outlets implements Service {
  readonly #exchange: Exchange;
  readonly #complain: (error: unknown) => void;
  readonly #open = new Map<string, Outlet>();

  constructor(exchange: Exchange, complain: (error: unknown) => void) {
    this.#exchange = exchange;
    this.#complain = complain;
    exchange.location.services.push(this);
  }

  /** Gives what is sent in the stream's place. Nothing is kept unless that is indeed sent. */
  offer(producer: Producer, reading: Reading): Offer {
    return new Offer(() => this.#add(producer, reading));
  }

  #add(producer: Producer, reading: Reading): StreamAddress {
    const { owner, label } = reading;
    // Unique across processes, so that a replacement does not take an old stream for one of its own.
    const id = crypto.randomUUID();
    const end = () => void this.#close(id).catch(this.#complain);
    this.#open.set(id, { producer, reading, stopListening: owner && whenAborted(owner.lifetime, end) });
    if (owner?.lifetime.aborted) end();
    // The steps of an actor's generator are messages to that actor.
    const actor = producer.runsOwnCode ? (owner?.address.id ?? SYSTEM) : SYSTEM;
    return [id, this.#exchange.location.id, actor, label, owner?.address.type];
  }

  /**
   * Answers a request for items, with undefined if the stream is not known. A request for no items closes the stream.
   */
  pull(letter: Letter): Portion | undefined | Promise<unknown> {
    const [id, wanted] = letter.args as [string, number];
    if (wanted === 0) return this.#close(id);
    const outlet = this.#open.get(id);
    if (outlet === undefined) return undefined;
    letter.aborter = outlet.reading.owner?.aborter;
    const pass = (portion: Portion) => {
      // A stream that was closed meanwhile did not come to its own end.
      if (!this.#open.has(id)) return undefined;
      if (portion[1]) this.#take(id);
      return portion;
    };
    const portion = outlet.producer.pull(wanted);
    return portion instanceof Promise ? portion.then(pass) : pass(portion);
  }

  #take(id: string): Outlet | undefined {
    const outlet = this.#open.get(id);
    this.#open.delete(id);
    outlet?.stopListening?.();
    return outlet;
  }

  async #close(id: string): Promise<void> {
    const outlet = this.#take(id);
    outlet?.reading.owner?.aborter.abort();
    await outlet?.producer.close();
  }

  /** The pool is closing. */
  async closeAll(): Promise<void> {
    await Promise.all([...this.#open.keys()].map((id) => this.#close(id).catch(this.#complain)));
  }

  lost(peer: number): void {
    for (const [id, { reading }] of this.#open) if (reading.reader === peer) this.#close(id).catch(this.#complain);
  }
}

/** Stands for a stream in a reply. */
export class Offer {
  readonly #open: () => StreamAddress;
  #address: StreamAddress | undefined;

  constructor(open: () => StreamAddress) {
    this.#open = open;
  }

  get [REFERENCE_KEY](): [string, StreamAddress] {
    this.#address ??= this.#open();
    return ["stream", this.#address];
  }
}
