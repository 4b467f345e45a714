import { type Batch, type Block, pack } from "../../formats/columns";
import { Store } from "../storage/store";
import type { Sink } from "./plan";
import type { Stage } from "./stage";

/** A sink that passes each batch to all of `sinks`. */
export function fanOut(sinks: readonly Sink[]): Sink {
  if (sinks.length === 1) return sinks[0]!;
  const canHaveEnough = sinks.every((sink) => sink.hasEnough !== undefined);
  return {
    push(batch) {
      for (const sink of sinks) sink.push(batch);
    },
    end() {
      for (const sink of sinks) sink.end?.();
    },
    hasEnough: canHaveEnough ? () => sinks.every((sink) => sink.hasEnough!()) : undefined,
  };
}

/**
 * `count` sinks that feed one. It gets all of the first's items, then all of the second's, and so on, so the order does
 * not depend on which input the job happens to compute first.
 */
export function inletsOf(stage: Stage, outlet: Sink, count: number): Sink[] {
  // If this union feeds another, its inlets are inserted among that one's, so batches do not pass down a long chain.
  const inlets = [outlet instanceof Inlet ? outlet : new Inlet(stage, outlet, true)];
  while (inlets.length < count) inlets.push(inlets.at(-1)!.insertAfter());
  return inlets;
}

class Inlet implements Sink {
  readonly hasEnough: Sink["hasEnough"];
  readonly #stage: Stage;
  readonly #outlet: Sink;
  #hasTurn: boolean;
  #hasEnded = false;
  #next: Inlet | undefined;
  /**
   * Batches that arrived before the earlier inlets had ended. They are stored, except for items that cannot be encoded.
   */
  readonly #early: (Store | Batch)[] = [];

  constructor(stage: Stage, outlet: Sink, hasTurn: boolean) {
    this.#stage = stage;
    this.#outlet = outlet;
    this.#hasTurn = hasTurn;
    this.hasEnough = outlet.hasEnough;
  }

  insertAfter(): Inlet {
    const inlet = new Inlet(this.#stage, this.#outlet, false);
    inlet.#next = this.#next;
    this.#next = inlet;
    return inlet;
  }

  push(batch: Batch): void {
    if (this.#hasTurn) this.#outlet.push(batch);
    else this.#hold(batch);
  }

  end(): void {
    this.#hasEnded = true;
    if (!this.#hasTurn) return;
    for (let inlet = this.#next; inlet !== undefined; inlet = inlet.#next) {
      inlet.#hasTurn = true;
      for (const held of inlet.#early.splice(0)) {
        for (const batch of held instanceof Store ? held.drain() : [held]) this.#outlet.push(batch);
      }
      if (!inlet.#hasEnded) return;
    }
    this.#outlet.end?.();
  }

  #hold(batch: Batch): void {
    let block: Block;
    try {
      block = pack(batch);
    } catch {
      this.#early.push(batch);
      return;
    }
    if (!(this.#early.at(-1) instanceof Store)) this.#early.push(this.#stage.store());
    (this.#early.at(-1) as Store).pushBlock(block);
  }
}
