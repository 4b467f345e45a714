import { ArgumentError } from "../../../actors/base/errors";

/** One call's use of a container, whole or through a view. */
export interface Use {
  readonly call: string;
  readonly writes: boolean;
  readonly view: object | undefined;
}

/** Two views may well be disjoint, so they pass. */
function clash(a: Use, b: Use): boolean {
  return (a.writes || b.writes) && (a.view === undefined || b.view === undefined || a.view === b.view);
}

/** The unfinished calls on a container. A forgotten `await` would let one of them meet half-changed elements. */
export class InFlight {
  #uses: Use[] = [];
  #onIdle: (() => void) | undefined;

  check(use: Use): void {
    const earlier = this.#uses.find((other) => clash(other, use));
    if (earlier === undefined) return;
    const activity = earlier.writes ? "changing" : "reading";
    throw new ArgumentError(`${use.call}: ${earlier.call} is still ${activity} this container; await that call first`);
  }

  add(use: Use): void {
    this.#uses.push(use);
  }

  remove(use: Use): void {
    this.#uses = this.#uses.filter((other) => other !== use);
    if (this.#uses.length === 0) this.#onIdle?.();
  }

  /** Calls `action` now, or when the last call has finished. */
  whenIdle(action: () => void): void {
    if (this.#uses.length === 0) action();
    else this.#onIdle = action;
  }
}
