import { DisposedError } from "../base/errors";
import { formatRanges, parseRanges } from "../base/ranges";
import type { Endpoint } from "./endpoint";
import { GangState } from "./gang-state";
import type { Source } from "./inbox";
import type { ObjectTable } from "./objects";

/** Stands in a path for all the members of the parent, in a team's private gang. */
const PRIVATE = "=";

/** What a private gang answers once its call is over. */
export const CALL_ENDED = new DisposedError("this gang served one call, which has ended");

// Never changed, so all worlds of a job share one list, as do the locations of a simulation.
const everyone = new WeakMap<readonly number[], readonly number[]>();

function everyoneOn(hosts: readonly number[]): readonly number[] {
  if (!everyone.has(hosts)) everyone.set(hosts, [...hosts.keys()]);
  return everyone.get(hosts)!;
}

/**
 * The gangs that a location knows, by path. A path spells out its gang's members, so making a gang takes no message,
 * and a message can come before its gang is made.
 */
export class GangTable {
  readonly states = new Map<string, GangState>();
  /** Freed gangs with messages that nobody received, kept for the report at exit. */
  readonly strays = new Set<GangState>();
  readonly #endpoint: Endpoint;
  readonly #objects: ObjectTable;

  constructor(endpoint: Endpoint, objects: ObjectTable) {
    this.#endpoint = endpoint;
    this.#objects = objects;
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

  /** Makes the next private gang inside `parent`. It shares the parent's list of members, so its size costs nothing. */
  makePrivate(parent: GangState): GangState {
    const count = parent.childCounts.get(PRIVATE) ?? 0;
    const path = `${parent.path}/${PRIVATE}#${count}`;
    const state = this.states.get(path) ?? this.#create(path, parent, parent.members);
    parent.childCounts.set(PRIVATE, count + 1);
    state.status = "live";
    return state;
  }

  free(state: GangState): void {
    state.status = "freed";
    if (state.children.size === 0) this.#detach(state);
    this.#objects.removeAll(state);
    if (state.messages.kept + state.collectives.kept > 0) this.strays.add(state);
    if (state.parent !== undefined && this.states.delete(state.path)) this.#endpoint.names.free(state.name);
  }

  /** Removes a world that was given up. */
  forgetWorld(world: GangState): void {
    if (this.states.delete(world.path)) this.#endpoint.names.free(world.name);
    for (const stray of this.strays) if (stray.world === world) this.strays.delete(stray);
  }

  /** A freed gang stays among its parent's children while it has children of its own, so that they can be reached. */
  #detach(state: GangState): void {
    const { parent } = state;
    if (!parent?.children.delete(state)) return;
    if (parent.status === "freed" && parent.children.size === 0) this.#detach(parent);
  }

  #create(path: string, parent: GangState | undefined, members: readonly number[]): GangState {
    const state = new GangState(this.#endpoint.names.create(path), parent, members, this.#endpoint.id);
    this.states.set(path, state);
    for (let child = state; child.parent !== undefined; child = child.parent) child.parent.children.add(child);
    return state;
  }

  #add(path: string): GangState {
    const cut = path.lastIndexOf("/");
    const parent = cut < 0 ? undefined : this.byPath(path.slice(0, cut));
    const [list = "", count] = path.slice(cut + 1).split("#");
    const members =
      parent === undefined
        ? everyoneOn(this.#endpoint.transport.hosts)
        : list === PRIVATE
          ? parent.members
          : parseRanges(list);
    const state = this.#create(path, parent, members);
    const madeBefore = parent !== undefined && Number(count) < (parent.childCounts.get(list) ?? 0);
    // No call can begin on a freed gang, and one that has begun keeps its gang from being freed.
    if (list === PRIVATE && (madeBefore || parent!.status === "freed")) state.abandoned ??= CALL_ENDED;
    if (madeBefore || state.abandoned !== undefined) this.free(state);
    return state;
  }
}
