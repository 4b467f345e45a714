import type { Address } from "./exchange";
import type { Recipe } from "./spawning";

/** What the host knows of one living actor. */
export interface Listing extends Address {
  recipe: Recipe;
  name: string | undefined;
  readonly parent: number | undefined;
  /** "new" until its first start has finished; "doomed" once its parent has ended or it is being killed. */
  phase: "new" | "running" | "restarting" | "doomed";
  /** Tells a restart that was overtaken by a later one. */
  attempt: number;
  restartTimes: number[] | undefined;
  children: Set<Listing> | undefined;
}

export function addressOf({ location, id, type, recipe }: Listing): Address {
  return { location, id, type, groupName: recipe.group?.name };
}

/** Counts a failure at the time `now`, unless it is `excused`. Undefined if the actor is not to be restarted. */
export function restartDelay(listing: Listing, now: number, excused: boolean): number | undefined {
  const policy = listing.recipe.supervision;
  if (typeof policy === "string" || listing.phase === "doomed") return undefined;
  if (excused) return 0;
  const recent = (listing.restartTimes ?? []).filter((time) => now - time < policy.window);
  listing.restartTimes = [...recent, now];
  return recent.length < policy.limit
    ? Math.min(policy.maxBackoff, policy.backoff * 2 ** Math.min(recent.length, 64))
    : undefined;
}
