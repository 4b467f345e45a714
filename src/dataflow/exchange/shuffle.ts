import type { Batch } from "../../formats/columns";
import type { Sink } from "../engine/plan";
import type { Stage } from "../engine/stage";
import type { Store } from "../storage/store";
import { Dispatch, sendBy } from "./dispatch";
import { locateKeys } from "./locate-keys";
import { hashChoices } from "./scatter";

/** Gives the hash of each item's key. */
export type Hasher = (batch: Batch) => Int32Array;

/** Brings items together that belong together. */
export interface Shuffle {
  readonly sink: Sink;
  /** Collective. This location's part, in the dataset's order. */
  deliver(): Promise<Store>;
}

/** Salts from 1 up are for cutting one location's keys further. */
const OWNER_SALT = 0;

/** Sends items to the ranks that `choose` gives them. */
export function shuffleBy(stage: Stage, choose: (batch: Batch) => Int32Array): Shuffle {
  const dispatch = new Dispatch(stage);
  return { sink: { push: (batch) => dispatch.scatter(batch, choose(batch)) }, deliver: () => dispatch.deliver() };
}

/** Sends equal keys to one location: the one that their hash names, or with `locate`, the one that has most of them. */
export function shuffleByKey(stage: Stage, hash: Hasher, locate: boolean): Shuffle {
  if (!locate && stage.size > 1) return shuffleBy(stage, (batch) => hashChoices(hash(batch), stage.size, OWNER_SALT));
  const store = stage.store();
  return {
    sink: store,
    deliver: async () => (await shuffleStores(stage, [store], [hash], locate ? [0] : undefined))[0]!,
  };
}

/**
 * Collective. As `shuffleByKey`, for the equal keys of several stores. With `needed`, keys are located first, and
 * dropped before they travel unless every input in that list has them.
 */
export async function shuffleStores(
  stage: Stage,
  stores: readonly Store[],
  hashers: readonly Hasher[],
  needed: readonly number[] | undefined,
): Promise<readonly Store[]> {
  if (stage.size === 1) return stores;
  const ownersOf = needed
    ? await locateKeys(stage, stores, hashers, needed)
    : (hashes: Int32Array) => hashChoices(hashes, stage.size, OWNER_SALT);
  const received: Store[] = [];
  for (const [input, store] of stores.entries()) {
    received.push(await sendBy(stage, store, (batch) => ownersOf(hashers[input]!(batch))));
  }
  return received;
}
