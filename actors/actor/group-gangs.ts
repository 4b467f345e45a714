import { ActorStoppedError, DisposedError, LocationLostError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { World } from "../gang/program";
import type { Switchboard } from "../gang/switchboard";
import { sendableFailure } from "../wire/copy";
import type { Exchange, Letter, Wave } from "./exchange";
import type { OldWorlds } from "./old-worlds";
import { MISSED_CALL } from "./waves";

/** A name that all members of a group share, and their locations. */
export interface GroupName {
  readonly name: string;
  readonly locations: readonly number[];
}

/** For each caller, the number of a wave: one of its calls to a whole group. */
type Waves = Map<number, number>;

interface Standing {
  readonly group: GroupName;
  /** The last wave that some member did not finish. */
  readonly failed: Waves;
  /** The last wave that has used `gang` here. */
  readonly used: Waves;
  world: World | undefined;
  gang: Gang | undefined;
  /** The id of the member here, once it has ended. */
  departed: number | undefined;
}

/** Stands for the caller when a gang fails that no wave has used. */
const NO_CALLER = -1;

const missedCall = () => new DisposedError(MISSED_CALL);
const stopped = () => new ActorStoppedError("this member of the group has stopped");

/**
 * The gangs of the groups that have a member here. If one member leaves out a collective, the others' would pair with
 * its next one. So when a member does not see a wave through, or a process dies, all give up the gang, and later
 * waves get a new one. Its name is made of what has failed, so members that have heard the same agree on it.
 */
export class GroupGangs {
  readonly #board: Switchboard;
  readonly #exchange: Exchange;
  readonly #oldWorlds: OldWorlds;
  readonly #standings = new Map<string, Standing>();
  readonly #departed = new Map<number, GroupName>();

  constructor(board: Switchboard, exchange: Exchange, oldWorlds: OldWorlds) {
    this.#board = board;
    this.#exchange = exchange;
    this.#oldWorlds = oldWorlds;
    board.location.services.push({ lost: () => this.#resetAll() });
  }

  #resetAll(): void {
    for (const standing of this.#standings.values()) {
      standing.world = standing.gang = undefined;
      standing.failed.clear();
      standing.used.clear();
    }
  }

  join(group: GroupName): void {
    if (this.#standings.has(group.name)) return;
    const [failed, used] = [new Map(), new Map()];
    this.#standings.set(group.name, { group, failed, used, world: undefined, gang: undefined, departed: undefined });
  }

  gangOf(group: GroupName, letter: Letter | undefined): Gang {
    const standing = this.#standings.get(group.name);
    if (standing === undefined || standing.departed !== undefined) throw stopped();
    const deaths = this.#exchange.deaths();
    if (letter !== undefined && letter.deaths < deaths) {
      throw new LocationLostError("a location has died since this call was made, and the group's gang with it");
    }
    if (letter !== undefined && letter.wave > 0) {
      if (letter.wave <= (standing.failed.get(letter.source.id) ?? 0)) throw missedCall();
      standing.used.set(letter.source.id, Math.max(letter.wave, standing.used.get(letter.source.id) ?? 0));
    }
    if (standing.gang === undefined) {
      const name = [group.name, deaths, ...[...standing.failed].map(String).sort()].join(" ");
      standing.world = new World(this.#board, name);
      standing.world.state.onMismatch = (error) => this.#mismatched(standing, error);
      standing.gang = standing.world.gang.subgroup(group.locations)!;
    }
    return standing.gang;
  }

  #mismatched({ group, used, failed }: Standing, error: Error): void {
    const waves = used.size > 0 ? [...used] : [[NO_CALLER, (failed.get(NO_CALLER) ?? 0) + 1] as const];
    for (const [caller, number] of waves) this.announce(group.name, [caller, number, this.#exchange.deaths()], error);
  }

  /** The member here has thrown in a letter, or will not handle it. */
  missed({ name }: GroupName, { source, wave, deaths }: Letter): void {
    if (wave > 0) this.announce(name, [source.id, wave, deaths]);
  }

  /** Abandons the gang because a wave failed, and tells the other members unless that was known already. */
  announce(name: string, wave: Wave, reason?: Error): void {
    const group = this.#standings.get(name)?.group;
    if (group === undefined || !this.waveFailed(name, wave, reason)) return;
    const exchange = this.#exchange;
    const args = [group, wave, sendableFailure(reason, exchange.location.id)];
    for (const other of group.locations) {
      if (other !== exchange.location.id) exchange.tell(exchange.system(other), "waveFailed", args);
    }
  }

  /** Records that a wave failed. Returns false if that was known already. */
  waveFailed(name: string, [caller, number, deaths]: Wave, reason?: Error): boolean {
    const standing = this.#standings.get(name);
    if (standing === undefined || deaths < this.#exchange.deaths()) return false;
    if (number <= (standing.failed.get(caller) ?? 0)) return false;
    standing.failed.set(caller, number);
    const used = standing.used.get(caller) ?? 0;
    this.#giveUp(standing, () => reason ?? missedCall());
    // A later wave has already begun here in the old gang. Other members would run it in the new one, so it must fail
    // too.
    if (used > number) this.announce(name, [caller, used, deaths]);
    return true;
  }

  #giveUp(standing: Standing, reason: () => Error): void {
    const { world } = standing;
    standing.world = standing.gang = undefined;
    standing.used.clear();
    if (world !== undefined) this.#oldWorlds.giveUp(world.state, reason());
  }

  /** The member here has ended. It is remembered while others live, since later waves will miss it. */
  leave(id: number, group: GroupName): void {
    const standing = this.#standings.get(group.name);
    if (standing === undefined) return;
    this.#giveUp(standing, stopped);
    standing.departed = id;
    this.#departed.set(id, group);
  }

  /** Every member has ended. */
  forget(name: string): void {
    const standing = this.#standings.get(name);
    if (standing !== undefined) this.#giveUp(standing, stopped);
    if (standing?.departed !== undefined) this.#departed.delete(standing.departed);
    this.#standings.delete(name);
    this.#oldWorlds.groupEnded(name);
  }

  /** A letter has come for an actor that is not here. */
  undelivered(letter: Letter): void {
    const group = this.#departed.get(letter.actor);
    if (group !== undefined) this.missed(group, letter);
  }
}
