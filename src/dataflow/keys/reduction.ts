import { type Batch, pairBlock } from "../../formats/columns";
import type { Sink } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { FAN_OUT, hashChoices, scatter } from "../exchange/scatter";
import type { Store } from "../storage/store";
import { keysOfPairs, unzip } from "./keyed";
import type { Keying } from "./keying";
import { Reducer } from "./reducer";
import type { Totals } from "./totals";

/** A fold by key in two halves: each location makes totals of its own items, and a key's owner merges those. */
export interface Reduction {
  readonly keying: Keying;
  split(batch: Batch): [keys: Batch, values: Batch];
  /** Undefined to send each value as a total of its own. */
  readonly totalsOfValues: (() => Totals) | undefined;
  totalsOfTotals(): Totals;
}

/**
 * Keys that this many cuts by hash have not separated must have equal hashes. They are reduced in memory, even past the
 * budget.
 */
const MAX_CUTS = 8;
/** While keys hardly repeat, the sender's table is kept this small. */
const KEYS_IN_CACHE = 2 ** 14;

/** The sending half: passes on `[key, total]` pairs, having combined as many as memory allows. */
export function preReducer(stage: Stage, { split, keying, totalsOfValues }: Reduction, next: Sink): Sink {
  if (totalsOfValues === undefined) {
    return {
      push(batch) {
        const [keys, values] = split(batch);
        next.push(pairBlock(keying.prepare(keys), values));
      },
    };
  }
  const reducer = stage.own(new Reducer(stage.budget, keying, totalsOfValues));
  let mostKeys = Infinity;
  const flush = () => {
    mostKeys = reducer.isFutile ? KEYS_IN_CACHE : Infinity;
    for (const pairs of reducer.drain()) next.push(pairs);
  };
  return {
    push(batch) {
      reducer.add(...split(batch));
      if (reducer.size > mostKeys || reducer.exceeds(stage.budget.openTables)) flush();
    },
    end: flush,
  };
}

/**
 * The receiving half. When the table fills, it is emptied into parts by hash, in order, and each part is then reduced
 * alone. That changes the order of the keys, so when it happens must not depend on the job's other tables.
 */
export function* reduceStore(stage: Stage, store: Store, reduction: Reduction, cut = 1): Generator<Batch> {
  const { keying } = reduction;
  const reducer = stage.own(new Reducer(stage.budget, keying, reduction.totalsOfTotals));
  let parts: Store[] = [];
  let isFutile = false;
  const toParts = (pairs: Batch) =>
    scatter(pairs, hashChoices(keying.hashes(keysOfPairs(pairs)), FAN_OUT, cut), FAN_OUT, (part) => parts[part]!);
  const moveToParts = () => {
    if (parts.length === 0) parts = stage.stores(FAN_OUT);
    isFutile = reducer.isFutile;
    for (const pairs of reducer.drain()) toParts(pairs);
  };
  for (const block of store.drain()) {
    if (isFutile) toParts(block);
    else {
      reducer.add(...unzip(block));
      if (reducer.exceeds(1) && store.length > 0 && cut <= MAX_CUTS) moveToParts();
    }
  }
  if (parts.length === 0) yield* reducer.drain();
  else moveToParts();
  for (const part of parts) yield* reduceStore(stage, part, reduction, cut + 1);
}
