import { arrayOf, type Batch, pack, pairBlock } from "../../formats/columns";
import type { Sink } from "../engine/plan";
import type { Stage } from "../engine/stage";
import type { KeysOf } from "./extract";
import type { Keying } from "./keying";
import { type Reduce, Reducer } from "./reducer";

export interface Reduction {
  /** A batch's keys and values. With no values, each key counts as 1. */
  split(batch: Batch): [keys: Batch, values?: Batch];
  readonly reduce: Reduce<unknown>;
  readonly keying: Keying;
  readonly preReduce: boolean;
}

/** Whole items as the values under their keys. */
export function splitBy(keysOf: KeysOf): Reduction["split"] {
  return (batch) => {
    const items = arrayOf(batch);
    return [keysOf(items), items];
  };
}

/** The sending half of a reduction: passes on `[key, value]` pairs, having combined as many as memory allows. */
export function preReducer(stage: Stage, { split, reduce, keying, preReduce }: Reduction, next: Sink): Sink {
  if (!preReduce) {
    return {
      push(batch) {
        const [keys, values = Array(batch.length).fill(1)] = split(batch);
        next.push(pairBlock(pack(keys), pack(values)));
      },
    };
  }
  const reducer = stage.own(new Reducer(stage.budget, keying, reduce));
  const flush = () => {
    for (const pairs of reducer.drain()) next.push(pairs);
  };
  return {
    push(batch) {
      reducer.add(...split(batch));
      if (reducer.isFull) flush();
    },
    end: flush,
  };
}
