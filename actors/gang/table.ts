import { formatRanges, parseRanges } from "../base/ranges";
import type { Source } from "../location/inbox";
import type { Location } from "../location/location";
import { GangState } from "./state";

/**
 * The gangs that a location knows, by path. A path spells out its gang's members, so making a gang takes no message,
 * and a message can come before its gang is made.
 */
export class GangTable {
  readonly states = new Map<string, GangState>();
  /** Freed gangs with messages that nobody received, kept for the report at exit. */
  readonly strays = new Set<GangState>();
  readonly #location: Location;

  constructor(location: Location) {
    this.#location = location;
  }

  byPath(path: string): GangState {
    return this.states.get(path) ?? this.#add(path);
  }

  /** The gang that a record names by number. */
  byNumber(source: Source, number: number): GangState {
    const name = source.names[number]!;
    name.meaning ??= this.byPath(name.text);
    return name.meaning as GangState;
  }

  /** Makes the next gang of these locations inside `parent`. */
  makeChild(parent: GangState, members: readonly number[]): GangState {
    const list = formatRanges(members);
    const count = parent.childCounts.get(list) ?? 0;
    const state = this.byPath(`${parent.path}/${list}#${count}`);
    parent.childCounts.set(list, count + 1);
    state.status = "live";
    return state;
  }

  free(state: GangState): void {
    state.status = "freed";
    state.registry.entries.clear();
    if (state.messages.envelopes().length + state.collectives.envelopes().length > 0) this.strays.add(state);
    if (state.parent !== undefined && this.states.delete(state.path)) this.#location.names.free(state.name);
  }

  #add(path: string): GangState {
    const { id, names, transport } = this.#location;
    const cut = path.lastIndexOf("/");
    const parent = cut < 0 ? undefined : this.byPath(path.slice(0, cut));
    const [list = "", count] = path.slice(cut + 1).split("#");
    const members = parent === undefined ? transport.hosts.map((_, member) => member) : parseRanges(list);
    const state = new GangState(names.create(path), parent, members, id);
    this.states.set(path, state);
    const madeBefore = parent !== undefined && Number(count) < (parent.childCounts.get(list) ?? 0);
    if (madeBefore || state.world.abandoned !== undefined) this.free(state);
    return state;
  }
}
