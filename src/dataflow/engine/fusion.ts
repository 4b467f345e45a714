import { specialise } from "../../../actors/base/specialise";
import { type Batch, isColumns, itemsOf, type RowLoop, runRowLoop } from "../../formats/columns";
import { batchLength } from "../storage/batching";
import type { Emit, ItemStep, Sink } from "./plan";

/** The engine stops inlining at about this depth, so a longer chain is cut into several loops. */
const MAX_STEPS = 6;

type Loop = (batch: Batch) => void;

/** The end of a chain: gathers items into batches. */
interface Gatherer {
  items: unknown[];
  /** The length at which `full` is next called. */
  limit: number;
  full(): void;
}

/** Runs a chain of item steps: on whole columns for as long as the steps allow, and the rest as one loop. */
class FusedSink implements Sink, Gatherer {
  readonly steps: readonly ItemStep[];
  readonly next: Sink;
  readonly hasEnough: Sink["hasEnough"];
  items: unknown[] = [];
  limit = 1;
  readonly #blockBytes: number;
  /** The compiled loops, indexed by their first step. */
  readonly #loops: Loop[] = [];

  constructor(steps: readonly ItemStep[], next: Sink, blockBytes: number) {
    this.steps = steps;
    this.next = next;
    this.hasEnough = next.hasEnough;
    this.#blockBytes = blockBytes;
  }

  /** `first` is the step to start at. */
  push(batch: Batch, first = 0): void {
    const step = this.steps[first];
    if (step === undefined) {
      this.#flush();
      this.next.push(batch);
      return;
    }
    const results = isColumns(batch) ? step.onColumns(batch, this.#blockBytes) : undefined;
    if (results === undefined) {
      this.#loops[first] ??= this.#compile(this.steps.slice(first));
      this.#loops[first](step.rowsOf(batch));
      // A sink that waits for a few items should not have to wait for a full batch of them.
      if (this.hasEnough !== undefined) this.#flush();
    } else for (const result of results) if (result.length > 0) this.push(result, first + 1);
  }

  /**
   * Called when `items` reaches `limit`. The size of a batch's first item decides how many items the batch may hold.
   */
  full(): void {
    if (this.items.length === 1) this.limit = batchLength(this.items[0], this.#blockBytes);
    if (this.items.length >= this.limit) this.#flush();
  }

  end(): void {
    this.#flush();
    this.next.end?.();
  }

  #flush(): void {
    const { items } = this;
    if (items.length === 0) return;
    this.items = [];
    this.limit = 1;
    this.next.push(items);
  }

  #compile(steps: readonly ItemStep[]): Loop {
    const site = steps.map((step) => `${step.link.name} ${step.callback}`).join("\n");
    const first = steps.reduceRight((next, { link, callback, guard }, index) => {
      return specialise(link, site, index)(callback as (item: unknown) => unknown, next, guard);
    }, specialise(gatherInto, site)(this));
    const feed = specialise(feedTo, site);
    return (batch) => {
      if (!isColumns(batch) || !runRowLoop(FEED_ROWS, site, [batch], itemsOf, first)) feed(itemsOf(batch), first);
    };
  }
}

/** A sink that applies `step` and passes the results to `next`. */
export function fuse(step: ItemStep, next: Sink, blockBytes: number): Sink {
  if (next instanceof FusedSink && next.steps.length < MAX_STEPS) {
    return new FusedSink([step, ...next.steps], next.next, blockBytes);
  }
  return new FusedSink([step], next, blockBytes);
}

function feedTo(items: ArrayLike<unknown>, first: Emit): void {
  for (let i = 0; i < items.length; i++) first(items[i]);
}

const FEED_ROWS: RowLoop = { parameters: "first", body: ([row]) => `for (let i = 0; i < length; i++) first(${row});` };

function gatherInto(gatherer: Gatherer): Emit {
  return (item) => {
    if (gatherer.items.push(item) >= gatherer.limit) gatherer.full();
  };
}
