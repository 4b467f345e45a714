import type { Block } from "../../formats/columns";
import type { Stage } from "../engine/stage";
import type { Store } from "../storage/store";

/** Past this, a larger round saves no time. */
const MAX_ROUND_BYTES = 4 << 20;

/** Moves blocks to the outboxes a few at a time, so that they are sent before they need to be spilled. */
export interface Feed {
  readonly blocks: Iterator<Block>;
  route(block: Block): void;
}

/**
 * Collective. Sends `outboxes[rank]` to each rank, in rounds of bounded size, and empties them.
 * Returns what arrived, in the order of the senders' ranks, so that a dataset's order survives.
 */
export async function exchange<T>(stage: Stage, outboxes: readonly Store<T>[], feed?: Feed): Promise<Store<T>> {
  const { rank, size, budget } = stage;
  const inboxes = outboxes.map((outbox, source) => (source === rank ? outbox : stage.store<T>()));
  const others = outboxes.filter((_, target) => target !== rank);
  const quota = Math.min(MAX_ROUND_BYTES, budget.workingBytes / 4) / size;
  let isFeeding = feed !== undefined;
  for (let hasMore = true; hasMore; ) {
    while (isFeeding && others.every((outbox) => outbox.packedBytes < quota)) {
      const next = feed!.blocks.next();
      if (next.done) isFeeding = false;
      else feed!.route(next.value);
    }
    const parcels = outboxes.map((outbox, target) => (target === rank ? [] : outbox.take(quota)));
    const unfinished = await stage.share(isFeeding || others.some((outbox) => outbox.length > 0));
    hasMore = unfinished.includes(true);
    for (const [source, blocks] of (await stage.gang.allToAll(parcels)).entries()) {
      for (const block of blocks) inboxes[source]!.pushBlock(block);
    }
  }
  const received = stage.store<T>();
  for (const inbox of inboxes) received.absorb(inbox);
  return received;
}
