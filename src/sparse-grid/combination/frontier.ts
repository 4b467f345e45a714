import { popHeap, pushHeap } from "../../../actors/base/heap";
import type { Differences } from "./differences";
import { keyOf, type Level, normOf, shiftKey } from "./level";
import type { LevelCandidate, LevelSummary } from "./priorities";

export interface Entry {
  readonly level: Level;
  readonly priority: number;
  readonly norm: number;
  readonly key: string;
}

/**
 * The levels that could start next, by priority: those whose predecessors have all started, finished or not.
 * Every location keeps one, and feeds it the same results, so all choose alike without a message.
 */
export class Frontier {
  readonly #differences: Differences;
  readonly #priorityOf: (candidate: LevelCandidate) => number;
  readonly #started = new Map<string, LevelSummary>();
  /** Each candidate's latest entry. The heap also holds older ones, which are dropped as they surface. */
  readonly #candidates = new Map<string, Entry>();
  readonly #heap: Entry[] = [];

  constructor(differences: Differences, priorityOf: (candidate: LevelCandidate) => number) {
    this.#differences = differences;
    this.#priorityOf = priorityOf;
    const root = differences.rules.map(() => 0);
    if (differences.get(root) === undefined) this.#offer(root, Infinity);
  }

  /** The best candidate, if any is left. */
  peek(): Entry | undefined {
    const heap = this.#heap;
    while (heap.length > 0 && this.#candidates.get(heap[0]!.key) !== heap[0]) popHeap(heap, precedes);
    return heap[0];
  }

  start(level: Level): void {
    const norms = this.#startedPredecessors(keyOf(level))!.map(({ norm }) => norm);
    this.#candidates.delete(keyOf(level));
    this.#record(level, norms.length === 0 ? 1 : Math.min(...norms) / 2, false);
    this.#rankSuccessors(level);
  }

  /** Puts the levels' true norms in place of the estimates. */
  finish(results: readonly { level: Level; norm: number }[]): void {
    for (const { level, norm } of results) this.#record(level, norm, true);
    for (const { level } of results) this.#rankSuccessors(level);
  }

  #record(level: Level, norm: number, finished: boolean): void {
    const points = this.#differences.allPoints(level);
    const newPoints = this.#differences.newPoints(level);
    this.#started.set(keyOf(level), { level, norm, finished, points, newPoints });
  }

  /** Every location does this, so it works on keys, and builds a level only once it is a candidate. */
  #rankSuccessors(from: Level): void {
    const { rules } = this.#differences;
    const fromKey = keyOf(from);
    for (let k = 0; k < rules.length; k++) {
      if (from[k] === rules[k]!.maxLevel) continue;
      const key = shiftKey(fromKey, k, 1);
      const predecessors = this.#started.has(key) ? undefined : this.#startedPredecessors(key);
      if (predecessors === undefined) continue;
      const level = from.with(k, from[k]! + 1);
      const root = this.#started.values().next().value!;
      this.#offer(
        level,
        this.#priorityOf({ level, newPoints: this.#differences.newPoints(level), predecessors, root }),
      );
    }
  }

  /** Undefined unless all have started. */
  #startedPredecessors(key: string): LevelSummary[] | undefined {
    const predecessors: LevelSummary[] = [];
    for (let k = 0; k < key.length; k++) {
      if (key.charCodeAt(k) === 0) continue;
      const predecessor = this.#started.get(shiftKey(key, k, -1));
      if (predecessor === undefined) return undefined;
      predecessors.push(predecessor);
    }
    return predecessors;
  }

  #offer(level: Level, priority: number): void {
    const entry = { level, priority, norm: normOf(level), key: keyOf(level) };
    this.#candidates.set(entry.key, entry);
    pushHeap(this.#heap, entry, precedes);
  }
}

/** Equal priorities go in the order of the regular levels. */
function precedes(a: Entry, b: Entry): boolean {
  if (a.priority !== b.priority) return a.priority > b.priority;
  return a.norm !== b.norm ? a.norm < b.norm : a.key > b.key;
}
