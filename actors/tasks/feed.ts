import { show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { BATCH_TIME } from "./protocol";

export type Items<Item = unknown> = Iterable<Item> | AsyncIterable<Item>;

/** Where a feed's items go. */
export interface Eater {
  readonly hungry: boolean;
  eat(item: unknown): void;
  /** An async iterable has delivered an item, or has ended. */
  fed(): void;
  /** The iterable has thrown. */
  feedFailed(error: unknown): void;
}

export function checkItems(call: string, items: unknown): void {
  if (typeof items === "object" && items !== null && (Symbol.iterator in items || Symbol.asyncIterator in items))
    return;
  const hint = items instanceof Promise ? ", which needs an await" : "";
  throw new ArgumentError(`${call} takes its items as an array, iterable or async iterable; got ${show(items)}${hint}`);
}

/** Reads an iterable or an async iterable, only as far as its consumer has room. */
export class Feed {
  readonly isAsync: boolean;
  /** The number of items, if the collection tells it. */
  readonly length: number | undefined;
  ended = false;
  readonly #iterator: Iterator<unknown> | AsyncIterator<unknown>;
  readonly #eater: Eater;
  #reading = false;

  constructor(items: Items, eater: Eater) {
    this.isAsync = Symbol.asyncIterator in items;
    this.#iterator = Symbol.asyncIterator in items ? items[Symbol.asyncIterator]() : items[Symbol.iterator]();
    this.#eater = eater;
    if (Array.isArray(items) || ArrayBuffer.isView(items)) this.length = (items as unknown[]).length;
    else if (items instanceof Set || items instanceof Map) this.length = items.size;
  }

  read(): void {
    if (this.#reading || this.ended) return;
    this.#reading = true;
    if (this.isAsync) void this.#readAsync();
    else this.#readNow();
  }

  #readNow(): void {
    const iterator = this.#iterator as Iterator<unknown>;
    const eater = this.#eater;
    const deadline = performance.now() + BATCH_TIME;
    try {
      for (let count = 1; !this.ended && eater.hungry; count++) {
        const step = iterator.next();
        if (step.done) this.ended = true;
        else eater.eat(step.value);
        // A slow generator must not keep locations waiting. The clock is read after 1, 2, 4, ... items.
        if ((count & (count - 1)) === 0 && performance.now() > deadline) break;
      }
    } catch (error) {
      this.#failed(error);
    }
    this.#reading = false;
  }

  async #readAsync(): Promise<void> {
    try {
      while (!this.ended && this.#eater.hungry) {
        const step = await this.#iterator.next();
        if (this.ended) break;
        if (step.done) this.ended = true;
        else this.#eater.eat(step.value);
        this.#eater.fed();
      }
    } catch (error) {
      this.#failed(error);
    }
    this.#reading = false;
  }

  #failed(error: unknown): void {
    if (this.ended) return;
    this.ended = true;
    this.#eater.feedFailed(error);
  }

  /** Lets the iterable clean up. It is not waited for, since it may be waiting for an item that never comes. */
  close(): void {
    if (this.ended) return;
    this.ended = true;
    // A generator cannot be closed from inside its own step.
    Promise.resolve()
      .then(() => this.#iterator.return?.())
      .catch(() => {});
  }
}
