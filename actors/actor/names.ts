import { ArgumentError, LocationLostError } from "../base/errors";
import type { Exchange } from "./exchange";
import type { Listing } from "./listing";
import type { Placement, Recipe } from "./spawning";

/** How an actor's location sees it. One that is "down" has failed, and waits for the host's decision. */
export type Condition = "running" | "down" | "ending";

interface Holding {
  readonly listing: Listing;
  /** Resolves when its first start has finished, or the name is free. */
  readonly started: PromiseWithResolvers<void>;
  readonly freed: PromiseWithResolvers<void>;
}

/** At the host: which actor has which name. */
export class Names {
  readonly #exchange: Exchange;
  readonly #holdings = new Map<string, Holding>();

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
  }

  holderOf(name: string): Listing | undefined {
    return this.#holdings.get(name)?.listing;
  }

  give(name: string, listing: Listing): void {
    this.#holdings.set(name, { listing, started: Promise.withResolvers(), freed: Promise.withResolvers() });
  }

  started({ name }: Listing): void {
    if (name !== undefined) this.#holdings.get(name)?.started.resolve();
  }

  free(listing: Listing): void {
    if (listing.name === undefined) return;
    this.started(listing);
    this.#holdings.get(listing.name)?.freed.resolve();
    this.#holdings.delete(listing.name);
    listing.name = undefined;
  }

  /**
   * For a spawn whose name is taken: gives the holder if it can be reused. Undefined means that things have changed,
   * and the name must be looked at again. A holder that is on its way out is waited for.
   */
  async reuse(name: string, recipe: Recipe, { reuse, parent }: Placement): Promise<Listing | undefined> {
    const { listing, started, freed } = this.#holdings.get(name)!;
    if (listing.phase !== "doomed") {
      if (!reuse) throw new ArgumentError(`an actor named "${name}" already lives; pass reuse: true to get it`);
      if (listing.type !== recipe.type) {
        throw new ArgumentError(`spawn: the actor named "${name}" is a ${listing.type}, not a ${recipe.type}`);
      }
      if (recipe.durable !== undefined && recipe.durable.folder !== listing.recipe.durable?.folder) {
        throw new ArgumentError(`spawn: the actor named "${name}" lives, and is not kept in ${recipe.durable.folder}`);
      }
      if (listing.id === parent) return listing;
      await started.promise;
      const stays = listing.name !== undefined && (await this.#stays(listing));
      if (stays === undefined || listing.name === undefined) return undefined;
      if (stays && (listing as Listing).phase !== "doomed") return listing;
    }
    await freed.promise;
    return undefined;
  }

  /** Undefined if its process died before it could tell. */
  async #stays({ location, id, recipe }: Listing): Promise<boolean | undefined> {
    try {
      const condition = await this.#exchange.ask<Condition>(this.#exchange.system(location), "conditionOf", [id]);
      return condition === "running" || (condition === "down" && typeof recipe.supervision !== "string");
    } catch (error) {
      if (error instanceof LocationLostError) return undefined;
      throw error;
    }
  }

  clear(): void {
    for (const { listing } of this.#holdings.values()) this.free(listing);
  }
}
