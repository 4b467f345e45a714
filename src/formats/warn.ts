import type { Gang } from "../../actors/gang/gang";
import { StorageSlot } from "../../actors/location/storage";

/** A lazy reader may open one file many times. */
const given = new StorageSlot(() => new Set<string>());

/** Local. Prints a warning that all locations have reached, once, from rank 0. */
export function warnOnce(gang: Gang, warning: string): void {
  if (gang.rank === 0) warnHere(gang, warning);
}

/** Local. Prints a warning about what only this location has seen, once. */
export function warnHere(gang: Gang, warning: string): void {
  const warnings = gang.storage.get(given);
  if (warnings.size < warnings.add(warning).size) console.warn(warning);
}
