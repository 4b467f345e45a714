import { realpathSync } from "node:fs";
import { ActorStoppedError, DisposedError } from "../../base/errors";
import { makeFolder } from "../../store/disk";
import type { Listing } from "../listing";
import { Journal } from "./journal";
import type { StateRecord } from "./records";

/** What a location sends to be saved. No bytes erase the state. */
export type Saving = [actor: number, version: number, state: Uint8Array];

/** The actors whose states could not be saved, and why. */
export type Refusals = [actor: number, error: unknown][];

/**
 * At the host: the journals of a pool's durable actors. Only the host writes them, so locations need no shared file
 * system, and an actor that the host has struck off can no longer overwrite what its successor saves.
 */
export class Archive {
  /** How many loads and saves are under way. */
  working = 0;
  readonly #listings: ReadonlyMap<number, Listing>;
  readonly #byFolder = new Map<string, Promise<Journal>>();
  readonly #byActor = new WeakMap<Listing, Journal>();
  #closed = false;

  constructor(listings: ReadonlyMap<number, Listing>) {
    this.#listings = listings;
  }

  #journalIn(folder: string): Promise<Journal> {
    if (this.#closed) throw new DisposedError("the pool was disposed");
    makeFolder(folder);
    const key = realpathSync(folder);
    if (!this.#byFolder.has(key)) {
      const opening = Journal.open(folder);
      this.#byFolder.set(key, opening);
      opening.catch(() => this.#byFolder.delete(key));
    }
    return this.#byFolder.get(key)!;
  }

  async load(actor: number): Promise<StateRecord | undefined> {
    const listing = this.#listings.get(actor);
    if (listing === undefined) throw ended();
    const { folder, name } = listing.recipe.durable!;
    this.working++;
    try {
      const journal = await this.#journalIn(folder);
      this.#byActor.set(listing, journal);
      return await journal.load(name);
    } finally {
      this.working--;
    }
  }

  async save(savings: readonly Saving[]): Promise<Refusals> {
    const refusals: Refusals = [];
    const commits = Map.groupBy(savings, ([actor, version, state]) => {
      const listing = this.#listings.get(actor);
      if (listing === undefined) return undefined;
      return this.#byActor
        .get(listing)!
        .save({ name: listing.recipe.durable!.name, type: listing.type, version, state });
    });
    this.working++;
    for (const [commit, saved] of commits) {
      await (commit ?? Promise.reject(ended())).catch((error) => {
        for (const [actor] of saved) refusals.push([actor, error]);
      });
    }
    this.working--;
    return refusals;
  }

  /** `report` gets what goes wrong. */
  async close(report: (error: unknown) => void): Promise<void> {
    this.#closed = true;
    for (const opened of await Promise.allSettled(this.#byFolder.values())) {
      if (opened.status === "fulfilled") await opened.value.close().catch(report);
    }
  }
}

const ended = () => new ActorStoppedError("the actor was ended before its state was saved");
