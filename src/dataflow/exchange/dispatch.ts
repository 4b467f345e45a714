import { exchangeInRounds } from "../../../actors/team/exchange";
import type { Batch, Block } from "../../formats/columns";
import type { Stage } from "../engine/stage";
import type { Store } from "../storage/store";
import { scatter } from "./scatter";

/** Past this, a larger round saves no time. */
const MAX_ROUND_BYTES = 4 << 20;

/** Moves blocks to the outboxes a few at a time, so that they are sent before they need to be spilled. */
export interface Feed {
  readonly blocks: Iterator<Block>;
  route(block: Block): void;
}

/** Items on their way to other locations. Only a rank that gets some has a store. */
export class Dispatch<T = unknown> {
  readonly #stage: Stage;
  readonly #outboxes = new Map<number, Store<T>>();

  constructor(stage: Stage) {
    this.#stage = stage;
  }

  outbox(rank: number): Store<T> {
    return this.#storeIn(this.#outboxes, rank);
  }

  /** Item `i` is for rank `ranks[i]`, or with -1 for none. */
  scatter(batch: Batch, ranks: Int32Array): void {
    scatter(batch, ranks, this.#stage.size, (rank) => this.outbox(rank));
  }

  /**
   * Collective. Sends all that is in the outboxes, or that `feed` puts there, and empties them.
   * Returns what arrived, in the order of the senders' ranks, so that a dataset's order survives.
   */
  async deliver(feed?: Feed): Promise<Store<T>> {
    const { rank, team, budget } = this.#stage;
    const inboxes = new Map([[rank, this.outbox(rank)]]);
    const others = () => this.#outboxes.entries().filter(([target, outbox]) => target !== rank && outbox.length > 0);
    let isFeeding = feed !== undefined;
    const take = (quota: number) => {
      while (isFeeding && others().every(([, outbox]) => outbox.packedBytes < quota)) {
        const next = feed!.blocks.next();
        if (next.done) isFeeding = false;
        else feed!.route(next.value);
      }
      const parcels = new Map(others().map(([target, outbox]) => [target, outbox.take(quota)]));
      return { parcels, hasMore: isFeeding || !others().next().done };
    };
    await exchangeInRounds(team, Math.min(MAX_ROUND_BYTES, budget.workingBytes / 4), take, (blocks, source) => {
      for (const block of blocks) this.#storeIn(inboxes, source).pushBlock(block);
    });
    const received = this.#stage.store<T>();
    for (const source of [...inboxes.keys()].sort((a, b) => a - b)) received.absorb(inboxes.get(source)!);
    return received;
  }

  #storeIn(stores: Map<number, Store<T>>, rank: number): Store<T> {
    if (!stores.has(rank)) stores.set(rank, this.#stage.store<T>());
    return stores.get(rank)!;
  }
}

/** Collective. Empties `store`, sends each item to the rank that `choose` gives it, and returns what arrived. */
export function sendBy(stage: Stage, store: Store, choose: (batch: Batch) => Int32Array): Promise<Store> {
  const dispatch = new Dispatch(stage);
  return dispatch.deliver({ blocks: store.drain(), route: (block) => dispatch.scatter(block, choose(block)) });
}
