import { ActorStoppedError, DisposedError, LocationLostError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { World } from "../gang/program";
import type { Switchboard } from "../gang/switchboard";
import type { Exchange, Letter } from "./exchange";
import type { Recipe } from "./spawning";

export type GroupName = NonNullable<Recipe["group"]>;

/** For each caller, a wave: the number of one of its calls to a whole group. */
type Waves = Map<number, number>;

interface Standing {
  /** The last wave that some member did not see through. */
  readonly failed: Waves;
  /** The last wave that has used `gang` here. */
  readonly used: Waves;
  gang: Gang | undefined;
}

const missedCall = () => new DisposedError("a member did not finish a call to the whole group, which ended its gang");
const REMEMBERED_MEMBERS = 1000;

/**
 * The gangs of the groups that have a member here. If one member leaves out a collective, the others' would pair with
 * its next one. So when a member does not see a wave through, or a process dies, all give up the gang, and later
 * waves get a new one. Its name is made of what has failed, so members that have heard the same agree on it.
 */
export class GroupGangs {
  readonly #board: Switchboard;
  readonly #exchange: Exchange;
  readonly #standings = new Map<string, Standing>();
  readonly #departed = new Map<number, GroupName>();

  constructor(board: Switchboard, exchange: Exchange) {
    this.#board = board;
    this.#exchange = exchange;
    board.location.services.push({ lost: () => this.#resetAll() });
  }

  #resetAll(): void {
    for (const standing of this.#standings.values()) {
      standing.gang = undefined;
      standing.failed.clear();
      standing.used.clear();
    }
  }

  #standingOf({ name }: GroupName): Standing {
    if (!this.#standings.has(name)) {
      this.#standings.set(name, { failed: new Map(), used: new Map(), gang: undefined });
    }
    return this.#standings.get(name)!;
  }

  gangOf(group: GroupName, letter: Letter | undefined): Gang {
    const standing = this.#standingOf(group);
    const deaths = this.#exchange.deaths();
    if (letter !== undefined && letter.deaths < deaths) {
      throw new LocationLostError("a location has died since this call was made, and the group's gang with it");
    }
    if (letter !== undefined && letter.wave > 0) {
      if (letter.wave <= (standing.failed.get(letter.source.id) ?? 0)) throw missedCall();
      standing.used.set(letter.source.id, Math.max(letter.wave, standing.used.get(letter.source.id) ?? 0));
    }
    if (standing.gang === undefined) {
      const world = [group.name, deaths, ...[...standing.failed].map(String).sort()].join(" ");
      standing.gang = new World(this.#board, world).gang.subgroup(group.locations)!;
    }
    return standing.gang;
  }

  /** The member here has thrown in a letter, or will not handle it. */
  missed(group: GroupName, { source, wave, deaths }: Letter): void {
    if (wave > 0) this.#announce(group, source.id, wave, deaths);
  }

  #announce(group: GroupName, caller: number, wave: number, deaths: number): void {
    if (!this.waveFailed(group, caller, wave, deaths)) return;
    const exchange = this.#exchange;
    for (const other of group.locations.filter((location) => location !== exchange.location.id)) {
      exchange.tell(exchange.system(other), "waveFailed", [group, caller, wave, deaths]);
    }
  }

  /** Says whether that was news. */
  waveFailed(group: GroupName, caller: number, wave: number, deaths: number): boolean {
    const standing = this.#standingOf(group);
    if (deaths < this.#exchange.deaths() || wave <= (standing.failed.get(caller) ?? 0)) return false;
    standing.failed.set(caller, wave);
    const used = standing.used.get(caller) ?? 0;
    this.#giveUp(standing, missedCall());
    // A later wave that has begun here in the old gang would begin elsewhere in the new one.
    if (used > wave) this.#announce(group, caller, used, deaths);
    return true;
  }

  #giveUp(standing: Standing, reason: Error): void {
    const world = standing.gang?.parent?.id;
    standing.gang = undefined;
    standing.used.clear();
    if (world !== undefined) this.#board.abandon(reason, ({ path }) => path === world);
  }

  /** The member here has stopped. It is remembered for a while, since later waves will miss it. */
  leave(id: number, group: GroupName): void {
    this.#giveUp(this.#standingOf(group), new ActorStoppedError("this member of the group has stopped"));
    this.#standings.delete(group.name);
    this.#departed.set(id, group);
    if (this.#departed.size > REMEMBERED_MEMBERS) this.#departed.delete(this.#departed.keys().next().value!);
  }

  /** A letter has come for an actor that is not here. */
  undelivered(letter: Letter): void {
    const group = this.#departed.get(letter.actor);
    if (group !== undefined) this.missed(group, letter);
  }
}
