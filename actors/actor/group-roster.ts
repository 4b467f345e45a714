import type { Exchange } from "./exchange";
import type { GroupName } from "./group-gangs";

/** The members of a group that have ended at one location, by id. */
export type Departures = [id: number, group: GroupName][];

interface Departure {
  readonly id: number;
  readonly location: number;
  readonly group: GroupName;
}

/** At the host: the groups that have lost some members but not all. Locations remember a group until the last has gone. */
export class GroupRoster {
  readonly #exchange: Exchange;
  readonly #departures = new Map<string, Departure[]>();

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
  }

  left(departure: Departure): void {
    const { name, locations } = departure.group;
    const departures = this.#departures.get(name) ?? [];
    this.#departures.set(name, departures);
    if (departures.push(departure) < locations.length) return;
    this.#departures.delete(name);
    for (const location of locations) this.#exchange.tell(this.#exchange.system(location), "groupEnded", [name]);
  }

  departedFrom(location: number): Departures {
    const all = [...this.#departures.values()].flat();
    return all.filter((departure) => departure.location === location).map(({ id, group }) => [id, group]);
  }
}
