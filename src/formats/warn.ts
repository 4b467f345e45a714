import type { Gang } from "../../actors/gang/gang";
import { StorageSlot } from "../../actors/location/storage";

/** A lazy reader may open one file many times. */
const given = new StorageSlot(() => new Set<string>());

/** Local. Prints a warning that all locations have reached, once, from rank 0. */
export function warnOnce(gang: Gang, warning: string): void {
  const warnings = gang.storage.get(given);
  if (gang.rank !== 0 || warnings.has(warning)) return;
  warnings.add(warning);
  console.warn(warning);
}
