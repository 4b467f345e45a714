import { childrenOf, parentOf } from "../base/tree";
import { waitFor } from "../gang/internals";
import type { Engine } from "./engine";
import type { Results } from "./executor";
import type { TaskId } from "./ids";
import type { Leftovers } from "./leftovers";

/** How a run ended on one location. */
export interface Outcome extends Results, Leftovers {
  readonly rank: number;
}

/**
 * Gives every location the outcomes of all. This is no collective of the gang, because a nested paragraph may be
 * cancelled by its parent after only some members have got here.
 */
export class Outcomes {
  private readonly engine: Engine;
  private readonly children: readonly number[];
  private readonly parts: Outcome[][] = [];
  private pending: PromiseWithResolvers<Outcome[]> | undefined;

  constructor(engine: Engine) {
    this.engine = engine;
    this.children = childrenOf(engine.rank, engine.size);
  }

  /** Resolves to the outcomes in rank order. */
  share(mine: Outcome): Promise<Outcome[]> {
    const { gang, failure } = this.engine;
    if (failure !== undefined) return Promise.reject(failure.error);
    this.pending = Promise.withResolvers();
    const { promise } = this.pending;
    this.onPart([mine]);
    return waitFor(gang, promise, () => "the results of a paragraph");
  }

  onPart(part: Outcome[]): void {
    const { gang, link, rank, failure } = this.engine;
    if (this.parts.push(part) <= this.children.length || failure !== undefined) return;
    const subtree = this.parts.splice(0).flat();
    if (rank === 0) this.onAll(subtree.sort((a, b) => a.rank - b.rank));
    else link.control(parentOf(rank)).outcomePart(subtree);
    gang.flush();
  }

  onAll(all: Outcome[]): void {
    const { gang, link, failure } = this.engine;
    if (failure !== undefined) return;
    for (const child of this.children) link.control(child).outcomes(all);
    gang.flush();
    this.pending?.resolve(all);
    this.pending = undefined;
  }

  abandon(error: unknown): void {
    this.pending?.reject(error);
  }
}

export function resultsOf(outcomes: readonly Outcome[]): Map<TaskId, unknown> {
  const results = new Map<TaskId, unknown>();
  for (const { ids, values } of outcomes) for (let at = 0; at < ids.length; at++) results.set(ids[at]!, values[at]);
  return results;
}
