import { checkFunction, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import type { CallLimits } from "../base/limits";
import { makeStub } from "../gang/stub";
import { hashKey } from "../keys/hash";
import { REFERENCE_KEY, registerClass } from "../wire/classes";
import type { Address } from "./exchange";
import { exchangeOf } from "./ref";
import type { ActorGroup, ActorRef, NestedGroup } from "./types";
import { gatherWave } from "./waves";

type GroupMember<Actor> = ActorRef<Actor> | ActorGroup<Actor>;
type AnyMethods = Record<string, (...args: unknown[]) => unknown>;

class Group<Actor> implements ActorGroup<Actor> {
  readonly members: readonly GroupMember<Actor>[];
  readonly actors: readonly ActorRef<Actor>[];
  readonly ask: ActorGroup<Actor>["ask"];
  readonly tell: ActorGroup<Actor>["tell"];
  #turn = 0;
  #lastPicked = -1;

  constructor(members: readonly GroupMember<Actor>[]) {
    this.members = members;
    this.actors = members.flatMap((member) => ("actors" in member ? member.actors : [member]));
    this.ask = makeStub(
      (method) =>
        (...args: unknown[]) =>
          this.#gather(method, () => args),
    );
    this.tell = makeStub((method) => (...args: unknown[]) => {
      const tellAll = () => this.actors.map((actor) => (actor.tell as AnyMethods)[method]!(...args));
      if (exchangeOf(this.actors[0]!)?.together(tellAll) === undefined) tellAll();
    });
  }

  #gather(method: string, argumentsOf: (index: number) => unknown[]): Promise<unknown[]> {
    const ask = (index: number) =>
      (this.actors[index]!.ask as AnyMethods)[method]!(...argumentsOf(index)) as Promise<unknown>;
    const exchange = exchangeOf(this.actors[0]!);
    if (exchange === undefined) return Promise.all(this.actors.map((_, index) => ask(index)));
    return gatherWave(exchange, this.actors as readonly object[] as readonly Address[], ask);
  }

  next(): ActorRef<Actor> {
    const member = this.members[this.#turn]!;
    this.#turn = (this.#turn + 1) % this.members.length;
    return "actors" in member ? member.next() : member;
  }

  leastBusy(): ActorRef<Actor> {
    const { actors } = this;
    const exchange = exchangeOf(actors[0]!);
    const start = this.#lastPicked + 1;
    let least = Number.POSITIVE_INFINITY;
    for (let step = 0; step < actors.length && least > 0; step++) {
      const index = (start + step) % actors.length;
      const load = exchange?.loadOf(actors[index]!.id) ?? 0;
      if (load < least) [least, this.#lastPicked] = [load, index];
    }
    return actors[this.#lastPicked]!;
  }

  byKey(key: string | number | bigint): ActorRef<Actor> {
    if (!["string", "number", "bigint"].includes(typeof key)) {
      throw new ArgumentError(`byKey: the key must be a string, a number or a bigint; got ${show(key)}`);
    }
    return this.actors[hashKey(String(key)) % this.actors.length]!;
  }

  scatter<Share>(shares: readonly Share[]): never {
    if (!Array.isArray(shares) || shares.length !== this.actors.length) {
      const got = Array.isArray(shares) ? shares.length : show(shares);
      throw new ArgumentError(`scatter takes an array of ${this.actors.length} shares, one for each actor; got ${got}`);
    }
    return makeStub<never>(
      (method) =>
        (...rest: unknown[]) =>
          this.#gather(method, (index) => [shares[index], ...rest]),
    );
  }

  split(colourOf: (actor: ActorRef<Actor>, index: number) => string | number): NestedGroup<Actor> {
    checkFunction("split's argument", colourOf);
    const groups = [...Map.groupBy(this.actors, colourOf).values()].map((actors) => new Group(actors));
    return new Group(groups) as ActorGroup<Actor> as NestedGroup<Actor>;
  }

  with(limits: CallLimits): ActorGroup<Actor> {
    const limited = new Group(this.members.map((member) => member.with(limits)));
    // `group.with(limits).next()` must not start from the first member each time.
    limited.next = () => this.next().with(limits);
    limited.leastBusy = () => this.leastBusy().with(limits);
    return limited;
  }

  async kill(): Promise<void> {
    await Promise.all(this.actors.map((actor) => actor.kill()));
  }

  async stop(): Promise<void> {
    await Promise.all(this.actors.map((actor) => actor.stop()));
  }
}

/** Local. A group of existing actors, or of groups. */
export function actorGroup<Actor>(members: readonly (ActorRef<Actor> | ActorGroup<Actor>)[]): ActorGroup<Actor> {
  const isMember = (member: unknown) => member instanceof Group || REFERENCE_KEY in Object(member);
  if (!Array.isArray(members) || members.length === 0 || !members.every(isMember)) {
    throw new ArgumentError(`actorGroup takes an array of at least one actor or group; got ${show(members)}`);
  }
  return new Group([...members]);
}

registerClass<Group<unknown>, readonly GroupMember<unknown>[]>(Group, {
  name: "ActorGroup",
  encode: (group) => group.members,
  decode: (members) => new Group(members),
});
