import { ActorStoppedError, ArgumentError } from "../base/errors";
import { type CallLimits, checkLimits } from "../base/limits";
import type { OneWay } from "../gang/handle";
import { makeStub } from "../gang/stub";
import { REFERENCE_KEY } from "../wire/classes";
import { type Address, type Exchange, STOP } from "./exchange";
import { Inlet, type StreamAddress } from "./streams/inlet";
import type { ActorExit, ActorRef, Behaviour, Replying } from "./types";

type RefAddress = [pool: string, location: number, id: number, type: string, groupName: string | undefined];

/** Makes the references of one endpoint, also from those that arrive in messages. */
export class RefMaker {
  readonly exchange: Exchange;
  /** Tells this pool's references from another's in the same host. */
  readonly pool: string;

  constructor(exchange: Exchange, pool: string) {
    this.exchange = exchange;
    this.pool = pool;
    exchange.location.inbox.resolvers.set("actor", ([origin, location, id, type, groupName]: RefAddress) =>
      origin === pool ? this.ref({ location, id, type, groupName }) : foreignRef(type),
    );
    exchange.location.inbox.resolvers.set("stream", (address: StreamAddress) => new Inlet(exchange, address));
  }

  ref<Actor>(address: Address): ActorRef<Actor> {
    return new Ref(this, address, undefined);
  }
}

function foreignRef(type: string): unknown {
  const refuse = () => {
    throw new ArgumentError(`this reference to a ${type} comes from another pool, and works only there`);
  };
  return {
    ask: makeStub(() => refuse),
    tell: makeStub(() => refuse),
    with: refuse,
    stop: refuse,
    kill: refuse,
    watch: refuse,
  };
}

/** Undefined for a reference from another pool. */
export function exchangeOf(actor: object): Exchange | undefined {
  return Ref.exchangeOf(actor);
}

/** A call that was refused at once stays rejected at once, which tells a group that nothing was sent. */
function limitingStreams(reply: Promise<unknown>, limits: CallLimits): Promise<unknown> {
  return Bun.peek.status(reply) === "rejected" ? reply : reply.then((value) => Inlet.limit(value, limits));
}

class Ref<Actor> implements ActorRef<Actor>, Address {
  readonly id: number;
  readonly location: number;
  readonly type: string;
  readonly groupName: string | undefined;
  readonly #maker: RefMaker;
  readonly #limits: CallLimits | undefined;
  #asking: Replying<Behaviour<Actor>> | undefined;
  #telling: OneWay<Behaviour<Actor>> | undefined;

  constructor(owner: RefMaker, { id, location, type, groupName }: Address, limits: CallLimits | undefined) {
    this.id = id;
    this.location = location;
    this.type = type;
    this.groupName = groupName;
    this.#maker = owner;
    this.#limits = limits;
  }

  get [REFERENCE_KEY](): [string, RefAddress] {
    return ["actor", [this.#maker.pool, this.location, this.id, this.type, this.groupName]];
  }

  static exchangeOf(actor: object): Exchange | undefined {
    return #maker in actor ? actor.#maker.exchange : undefined;
  }

  get ask(): Replying<Behaviour<Actor>> {
    const { exchange } = this.#maker;
    const limits = this.#limits;
    this.#asking ??= makeStub<Replying<Behaviour<Actor>>>((method) =>
      limits === undefined
        ? (...args: unknown[]) => exchange.ask(this, method, args)
        : (...args: unknown[]) => limitingStreams(exchange.ask(this, method, args, limits), limits),
    );
    return this.#asking;
  }

  get tell(): OneWay<Behaviour<Actor>> {
    const { exchange } = this.#maker;
    this.#telling ??= makeStub<OneWay<Behaviour<Actor>>>(
      (method) =>
        (...args: unknown[]) =>
          exchange.tell(this, method, args),
    );
    return this.#telling;
  }

  with(limits: CallLimits): ActorRef<Actor> {
    return new Ref(this.#maker, this, { ...this.#limits, ...checkLimits("with", limits) });
  }

  async stop(): Promise<void> {
    try {
      await this.#maker.exchange.ask(this, STOP, [], this.#limits);
    } catch (error) {
      if (!(error instanceof ActorStoppedError)) throw error;
    }
  }

  kill(): Promise<void> {
    const { exchange } = this.#maker;
    return exchange.ask(exchange.system(), "kill", [this.id], this.#limits);
  }

  watch(): Promise<ActorExit> {
    const { exchange } = this.#maker;
    return exchange.ask(exchange.system(), "watch", [this.id], this.#limits, true);
  }
}
