import type { AsyncLocalStorage } from "node:async_hooks";
import type { GangState } from "./gang-state";

/** A call whose sender wants to know when it has finished, with everything that it caused. */
export class Receipt {
  pending = 1;
  readonly #onDone: () => void;

  constructor(onDone: () => void) {
    this.#onDone = onDone;
  }

  settle(): void {
    if (--this.pending === 0) this.#onDone();
  }
}

/** On whose behalf code runs: a nested gang's call, or a call with a receipt. */
export type Cause = GangState | Receipt;

/**
 * A nested gang's fence counts calls to its own objects. When such a call calls out of the gang, the new call needs a
 * receipt, and so do the calls that it causes in turn. This follows causes across awaits. Calls in the outermost gang
 * have nowhere to escape to, so they pay nothing.
 */
export class Causes {
  /** How many handlers with a cause are unfinished. */
  active = 0;
  #context: AsyncLocalStorage<Cause | undefined> | undefined;

  /** True until the first handler with a cause. */
  get unused(): boolean {
    return this.#context === undefined;
  }

  get current(): Cause | undefined {
    const cause = this.#context?.getStore();
    return cause instanceof Receipt && cause.pending === 0 ? undefined : cause;
  }

  run<Result>(cause: Cause | undefined, handler: () => Result): Result {
    if (cause === undefined && this.#context === undefined) return handler();
    this.#context ??= new (require("node:async_hooks") as typeof import("node:async_hooks")).AsyncLocalStorage();
    const count = cause === undefined ? 0 : 1;
    this.active += count;
    try {
      return this.#context.run(cause, handler);
    } finally {
      this.active -= count;
    }
  }
}
