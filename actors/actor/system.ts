import { ArgumentError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { checkGang } from "../gang/internals";
import { StorageSlot } from "../location/storage";
import type { Actors } from "./types";

export const ACTORS = new StorageSlot<Actors>(() => {
  throw new ArgumentError("actors live in a pool: call actorsOf in a function that pool.run runs, not under spmd");
});

/** Local. Lets a pool's run start and find actors. */
export function actorsOf(gang: Gang): Actors {
  checkGang(gang);
  return gang.storage.get(ACTORS);
}
