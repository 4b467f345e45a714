import type { Batch } from "../../formats/columns";
import type { Sink } from "../engine/plan";
import type { Stage } from "../engine/stage";
import type { KeysOf } from "../keys/extract";
import type { Keying } from "../keys/keying";
import type { Store } from "../storage/store";
import { exchange } from "./exchange";
import { locateKeys } from "./locate-keys";
import { hashChoices, scatter } from "./scatter";

/** Brings items together that belong together. */
export interface Shuffle {
  readonly sinks: readonly Sink[];
  /** Collective. This location's part of each input, in the dataset's order. */
  deliver(): Promise<Store[]>;
}

/** Salts from 1 up are for cutting one location's keys further. */
const OWNER_SALT = 0;

/** Sends each input's items to the ranks that its function chooses for them. */
export function shuffleBy(stage: Stage, choosers: readonly ((batch: Batch) => Int32Array)[]): Shuffle {
  const outboxes = choosers.map(() => stage.stores(stage.size));
  return {
    sinks: choosers.map((choose, input) => ({ push: (batch) => scatter(batch, choose(batch), outboxes[input]!) })),
    async deliver() {
      const received: Store[] = [];
      for (const each of outboxes) received.push(await exchange(stage, each));
      return received;
    },
  };
}

/**
 * Sends equal keys of all inputs to one location: the one that their hash names, or with `locate`, the one that
 * has most of them already. With `locate`, keys that some input lacks are dropped before they travel.
 */
export function shuffleByKey(stage: Stage, keying: Keying, inputs: readonly KeysOf[], locate: boolean): Shuffle {
  const hashers = inputs.map((keysOf) => (batch: Batch) => keying.hashes(keysOf(batch)));
  if (!locate && stage.size > 1) {
    const choosers = hashers.map((hash) => (batch: Batch) => hashChoices(hash(batch), stage.size, OWNER_SALT));
    return shuffleBy(stage, choosers);
  }
  const stores = stage.stores(inputs.length);
  return {
    sinks: stores,
    async deliver() {
      if (stage.size === 1) return stores;
      const ownersOf = await locateKeys(stage, stores, hashers);
      const received: Store[] = [];
      for (const [input, store] of stores.entries()) {
        const outboxes = stage.stores(stage.size);
        const route = (batch: Batch) => scatter(batch, ownersOf(hashers[input]!(batch)), outboxes);
        received.push(await exchange(stage, outboxes, { blocks: store.drain(), route }));
      }
      return received;
    },
  };
}
