import type { Batch } from "../../formats/columns";
import { BatchCallback } from "../callbacks/batch-callback";
import { allOf } from "../callbacks/fields";
import type { Callback } from "../callbacks/syntax";
import { Plan, relay } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { shuffleStores } from "../exchange/shuffle";
import { type JoinSide, joinLocally, tableBytes } from "../joins/local-join";
import { keyedBy } from "../keys/keyed";
import type { Store } from "../storage/store";
import { checkGroupOptions, type GroupOptions } from "./group-by-key";

/** For each input, whether an item with no partner still gives a result. */
const KEEPS_LONE = { innerJoin: [false, false], leftJoin: [true, false], fullJoin: [true, true] } as const;

/** The share of the working memory that a broadcast input may take. Several copies of it exist while it arrives. */
const BROADCAST_SHARE = 1 / 2;

export function join<U>(
  name: keyof typeof KEEPS_LONE,
  inputs: readonly Plan[],
  keyFunctions: readonly [Callback, Callback],
  callback: Callback,
  options?: GroupOptions<never>,
): Plan<U> {
  const combine = new BatchCallback(`${name}: the callback`, callback);
  const keys = keyFunctions.map((keyOf) => new BatchCallback(`${name}: key`, keyOf));
  const { keying, locate } = checkGroupOptions(name, options);
  const keepsLone = KEEPS_LONE[name];

  const start = (stage: Stage) => {
    const sides = keys.map((key, position): JoinSide => {
      const keyed = keyedBy(stage, key, keying);
      const itemsOf = (stored: Batch) => combine.narrow(keyed.itemsOf(stored), position);
      return { ...keyed, itemsOf, position, keepsLone: keepsLone[position]! };
    });
    const stores = stage.stores(2);
    const hashers = sides.map((side) => (stored: Batch) => keying.hashes(side.keysOf(stored)));
    // A key can give a result only if the side that keeps unmatched items has it, or in an inner join if both sides do.
    const needed = [0, 1].filter((position) => !keepsLone[1 - position]);
    return {
      sinks: sides.map((side, position) => relay(stores[position]!, side.attach)),
      async finish() {
        const everywhere = locate ? undefined : await broadcastIfCheaper(stage, stores, keepsLone);
        const met = everywhere ?? (await shuffleStores(stage, stores, hashers, locate ? needed : undefined));
        return joinLocally({ stage, sides, keying, combine }, met) as Iterable<Batch<U>>;
      },
    };
  };
  const plan = new Plan<U>(name, inputs, { start });
  return plan.reading((_, position) => allOf(keys[position]!.fields(), combine.fields(position))).pruning();
}

/**
 * Collective. Gives every location all of the smaller input, if that fits and moves fewer bytes than a shuffle of both.
 * A side whose unmatched items are kept is never broadcast: no single location would know that an item has no partner.
 */
async function broadcastIfCheaper(stage: Stage, stores: readonly Store[], keepsLone: readonly boolean[]) {
  if (stage.size === 1) return undefined;
  const sizes = stores.map((store) => ({ sent: store.packedBytes, held: tableBytes(store) }));
  const all = await stage.team.agree({ sizes, room: BROADCAST_SHARE * stage.budget.workingBytes }, (some, more) => ({
    sizes: some.sizes.map(({ sent, held }, at) => ({
      sent: sent + more.sizes[at]!.sent,
      held: held + more.sizes[at]!.held,
    })),
    room: Math.min(some.room, more.room),
  }));
  const small = all.sizes.findLastIndex(({ sent, held }, at) => {
    return !keepsLone[at] && held <= all.room && sent * (stage.size - 1) <= all.sizes[1 - at]!.sent;
  });
  if (small < 0) return undefined;
  const store = stores[small]!;
  for (const block of await stage.gang.allReduce([...store.drain()], (some, more) => some.concat(more))) {
    store.pushBlock(block);
  }
  return stores;
}
