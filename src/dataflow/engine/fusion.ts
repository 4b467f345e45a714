import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { specialise } from "../../../actors/base/specialise";
import { type Batch, itemsOf } from "../../formats/columns";
import { batchLength } from "../storage/batching";
import type { Emit, ItemStep, Sink } from "./plan";

/** The engine stops inlining at about this depth, so a longer chain is cut into several loops. */
const MAX_STEPS = 6;

/** The end of a chain: gathers items into batches. */
interface Gatherer {
  items: unknown[];
  /** The length at which `full` is next called. */
  limit: number;
  full(): void;
}

/** Runs a chain of item steps as one loop, with no array between them. */
class FusedSink implements Sink, Gatherer {
  readonly steps: readonly ItemStep[];
  readonly next: Sink;
  items: unknown[] = [];
  limit = 1;
  readonly #blockBytes: number;
  #run: ((items: ArrayLike<unknown>) => void) | undefined;

  constructor(steps: readonly ItemStep[], next: Sink, blockBytes: number) {
    this.steps = steps;
    this.next = next;
    this.#blockBytes = blockBytes;
  }

  push(batch: Batch): void {
    this.#run ??= this.#compile();
    this.#run(itemsOf(batch));
  }

  /** A batch's first item says how long it may get. */
  full(): void {
    if (this.items.length === 1) this.limit = batchLength(this.items[0], this.#blockBytes);
    if (this.items.length >= this.limit) this.#flush();
  }

  end(): void {
    if (this.items.length > 0) this.#flush();
    this.next.end?.();
  }

  #flush(): void {
    const { items } = this;
    this.items = [];
    this.limit = 1;
    this.next.push(items);
  }

  #compile(): (items: ArrayLike<unknown>) => void {
    const site = this.steps.map((step) => `${step.link.name} ${step.callback}`).join("\n");
    const first = this.steps.reduceRight((next, { link, callback }, index) => {
      return specialise(link, site, index)(callback as (item: unknown) => unknown, next, refuse);
    }, specialise(gatherInto, site)(this));
    return specialise(feedTo, site)(first);
  }
}

/** A sink that applies `step` and passes the results to `next`. */
export function fuse(step: ItemStep, next: Sink, blockBytes: number): Sink {
  if (next instanceof FusedSink && next.steps.length < MAX_STEPS) {
    return new FusedSink([step, ...next.steps], next.next, blockBytes);
  }
  return new FusedSink([step], next, blockBytes);
}

function feedTo(first: Emit): (items: ArrayLike<unknown>) => void {
  return (items) => {
    for (let i = 0; i < items.length; i++) first(items[i]);
  };
}

function gatherInto(gatherer: Gatherer): Emit {
  return (item) => {
    if (gatherer.items.push(item) >= gatherer.limit) gatherer.full();
  };
}

function refuse(result: unknown): never {
  throw new ArgumentError(`flatMap: the callback must return an array or another iterable object; got ${show(result)}`);
}
