import * as Effect from "effect/Effect";
import { ActorStoppedError, ArgumentError, DisposedError } from "../base/errors";
import type { Archive, Refusals, Saving } from "./durable/archive";
import type { StateRecord } from "./durable/records";
import { type Address, type Exchange, type Letter, STOP } from "./exchange";
import { GroupRoster } from "./group-roster";
import { type Executioner, kill } from "./killing";
import { addressOf, type Listing, restartDelay } from "./listing";
import { Names } from "./names";
import type { Placement, Recipe } from "./spawning";
import type { ActorExit } from "./types";
import { Watchers } from "./watchers";

export interface DirectoryOwner extends Executioner {
  /** Runs an effect until it ends or the pool closes. */
  fork(effect: Effect.Effect<void>): void;
  /** A failure has nowhere further to go. */
  onError(error: unknown): void;
}

/**
 * The host's register of actors, and their supervisor: it outlives every location, so it can start actors again when
 * their process dies. Locations, and the host itself, call `spawn`, `lookup`, `watch`, `kill`, `failed`, `ended`,
 * `complain`, `loadState` and `saveStates`.
 */
export class Directory {
  readonly #exchange: Exchange;
  readonly #owner: DirectoryOwner;
  readonly #listings = new Map<number, Listing>();
  readonly #names: Names;
  readonly #loads: number[];
  readonly #watchers = new Watchers();
  readonly #groups: GroupRoster;
  #lastRecipe: Recipe | undefined;
  #lastId = 0;
  /** Restarts that wait out their back-off. */
  #pendingRestarts = 0;
  /** Made for the first durable actor. */
  #archive: Archive | undefined;
  #closed = false;

  constructor(exchange: Exchange, owner: DirectoryOwner, services: object) {
    this.#exchange = exchange;
    this.#owner = owner;
    this.#names = new Names(exchange);
    this.#groups = new GroupRoster(exchange);
    this.#loads = new Array(exchange.location.transport.locations).fill(0);
    let serving: Letter | undefined;
    exchange.current = () => serving;
    exchange.onCancel = (source, number) => this.#watchers.withdraw(source, number);
    exchange.onLetter = (letter) => {
      serving = letter;
      exchange.serve(letter, letter.method in services ? services : this);
      serving = undefined;
    };
  }

  get size(): number {
    return this.#listings.size;
  }

  /** Whether something is under way here that may wake a location. */
  get working(): boolean {
    return this.#pendingRestarts > 0 || (this.#archive?.working ?? 0) > 0;
  }

  hasActorsAt(location: number): boolean {
    return this.#loads[location]! > 0;
  }

  async spawn(given: Recipe, placement: Placement): Promise<Address> {
    const { location: chosen, name, parent } = placement;
    while (name !== undefined && this.#names.holderOf(name) !== undefined) {
      const holder = await this.#names.reuse(name, given, placement);
      if (holder !== undefined) return addressOf(holder);
    }
    if (this.#closed) throw new DisposedError("the pool was disposed");
    // A crowd of like actors shares one recipe.
    const recipe = given.args === undefined && Bun.deepEquals(given, this.#lastRecipe) ? this.#lastRecipe! : given;
    if (recipe.args === undefined) this.#lastRecipe = recipe;
    const elder = parent === undefined ? undefined : this.#listings.get(parent);
    if (parent !== undefined && elder === undefined) throw new ArgumentError("an actor that has stopped cannot spawn");
    const location = chosen ?? this.#loads.indexOf(Math.min(...this.#loads));
    const { type } = recipe;
    const listing: Listing = {
      id: ++this.#lastId,
      location,
      type,
      recipe,
      name,
      parent,
      phase: "new",
      attempt: 0,
      restartTimes: undefined,
      children: undefined,
    };
    this.#listings.set(listing.id, listing);
    this.#loads[location]!++;
    if (name !== undefined) this.#names.give(name, listing);
    if (elder !== undefined) elder.children = (elder.children ?? new Set()).add(listing);
    try {
      await this.#start(listing);
    } catch (error) {
      this.#halt(listing, error);
      throw error;
    }
    // Only a restart needs the arguments again.
    if (typeof recipe.supervision === "string" && recipe.args) listing.recipe = { ...recipe, args: undefined };
    this.#names.started(listing);
    return addressOf(listing);
  }

  async #start(listing: Listing): Promise<void> {
    const { attempt } = listing;
    await this.#exchange.ask(this.#exchange.system(listing.location), "start", [listing.id, listing.recipe]);
    if (listing.phase !== "doomed" && listing.attempt === attempt) listing.phase = "running";
  }

  lookup(name: string): Address | undefined {
    const listing = this.#names.holderOf(name);
    return listing === undefined || listing.phase === "doomed" ? undefined : addressOf(listing);
  }

  watch(id: number): ActorExit | Promise<ActorExit> {
    const { source, number } = this.#exchange.current()!;
    return this.#listings.has(id) ? this.#watchers.add(id, source.id, number) : this.#watchers.exitOf(id);
  }

  async kill(id: number): Promise<void> {
    const listing = this.#listings.get(id);
    if (listing === undefined) return;
    listing.phase = "doomed";
    listing.attempt++;
    const error = new ActorStoppedError(`${listing.type} (actor ${id} at location ${listing.location}) was killed`);
    await kill(this.#exchange, this.#owner, listing, error, () => this.#halt(listing, error));
  }

  loadState(id: number): Promise<StateRecord | undefined> {
    this.#archive ??= new (require("./durable/archive") as typeof import("./durable/archive")).Archive(this.#listings);
    return this.#archive.load(id);
  }

  saveStates(savings: Saving[]): Promise<Refusals> {
    return this.#archive!.save(savings);
  }

  complain(error: unknown): void {
    this.#owner.onError(error);
  }

  ended(id: number): void {
    const listing = this.#listings.get(id);
    if (listing !== undefined) this.#remove(listing, { reason: "stopped" });
  }

  /** `excused`: the host killed its process on purpose, so the failure is neither counted nor escalated. */
  failed(id: number, error: unknown, excused = false): void {
    const listing = this.#listings.get(id);
    if (listing === undefined) return;
    const { supervision } = listing.recipe;
    const delay = restartDelay(listing, this.#exchange.location.now(), excused);
    if (delay !== undefined) {
      this.#restart(listing, delay);
      return;
    }
    this.#halt(listing, error);
    if (supervision === "stop" || excused || listing.phase === "doomed") return;
    const parent = listing.parent === undefined ? undefined : this.#listings.get(listing.parent);
    if (parent === undefined) this.#owner.onError(error);
    else this.#exchange.tell(this.#exchange.system(parent.location), "fail", [parent.id, error]);
  }

  #restart(listing: Listing, delay: number): void {
    this.#dismissChildren(listing);
    listing.phase = "restarting";
    const attempt = ++listing.attempt;
    const isCurrent = () => listing.attempt === attempt && this.#listings.has(listing.id);
    const start = () => {
      this.#pendingRestarts--;
      if (!isCurrent()) return;
      this.#start(listing).catch((error) => isCurrent() && this.failed(listing.id, error));
    };
    this.#pendingRestarts++;
    this.#owner.fork(Effect.delay(Effect.sync(start), delay));
  }

  #halt(listing: Listing, error: unknown): void {
    if (!this.#listings.has(listing.id) || this.#exchange.location.outbox.closed) return;
    this.#exchange.tell(this.#exchange.system(listing.location), "halt", [listing.id, error]);
    this.#remove(listing, { reason: "failed", error });
  }

  #remove(listing: Listing, exit: ActorExit): void {
    this.#listings.delete(listing.id);
    this.#loads[listing.location]!--;
    this.#names.free(listing);
    if (listing.parent !== undefined) this.#listings.get(listing.parent)?.children?.delete(listing);
    this.#dismissChildren(listing);
    this.#watchers.announce(listing.id, exit);
    const { id, location, recipe } = listing;
    if (recipe.group !== undefined) this.#groups.left({ id, location, group: recipe.group });
  }

  /** Their names are free at once, for the children of a restarted parent. A durable one must first finish saving. */
  #dismissChildren(listing: Listing): void {
    for (const child of listing.children ?? []) {
      child.phase = "doomed";
      if (child.recipe.durable === undefined) this.#names.free(child);
      this.#exchange.tell(child, STOP, []);
    }
    listing.children = undefined;
  }

  /** Deals with the actors of a process that died, and tells its replacement which of them come back. */
  locationLost(location: number, error: unknown, excused: boolean): void {
    this.#watchers.lost(location);
    const residents = () => [...this.#listings.values()].filter((listing) => listing.location === location);
    // Parents come first. An actor that has not finished starting is skipped, since its `spawn` call rejects instead.
    for (const { id, phase } of residents()) if (phase !== "new") this.failed(id, error, excused);
    const returning = residents().filter(({ phase }) => phase === "restarting");
    this.#exchange.tell(this.#exchange.system(location), "restore", [
      returning.map(({ id, recipe }) => [id, recipe]),
      this.#groups.departedFrom(location),
    ]);
  }

  /** The pool is closing. */
  async clear(): Promise<void> {
    this.#closed = true;
    for (const id of this.#listings.keys()) this.#watchers.announce(id, { reason: "stopped" });
    this.#listings.clear();
    this.#names.clear();
    await this.#archive?.close((error) => this.#owner.onError(error));
  }
}
