import { encodeValue } from "../../wire/encode";
import { Writer } from "../../wire/writer";

/** The next items of a stream, encoded one after another, and whether it has ended with them. */
export type Portion = [items: Uint8Array, ended: boolean];

/** A synchronous generator is stopped for a reply once it has made this much, or run this long. */
const PORTION_BYTES = 2 ** 18;
const PORTION_MS = 1;

type Kind = "synchronous" | "generator" | "asynchronous" | "chunks";

/** Draws a stream's items from its iterator. Each is encoded as it is yielded, so a generator may reuse a buffer. */
export class Producer {
  readonly #iterator: Iterator<unknown> | AsyncIterator<unknown>;
  readonly #kind: Kind;
  /** A failure that follows items is kept for the next pull. */
  #failure: { readonly error: unknown } | undefined;

  constructor(iterator: Iterator<unknown> | AsyncIterator<unknown>, kind: Kind) {
    this.#iterator = iterator;
    this.#kind = kind;
  }

  static of(sequence: object): Producer {
    if (!(Symbol.asyncIterator in sequence)) return new Producer(sequence as Iterator<unknown>, "synchronous");
    const isGenerator = Reflect.get(sequence, Symbol.toStringTag) === "AsyncGenerator";
    const iterator = (sequence as AsyncIterable<unknown>)[Symbol.asyncIterator]();
    return new Producer(iterator, isGenerator ? "generator" : "asynchronous");
  }

  /** Whether a pull runs its maker's own code, as a generator's does. */
  get runsOwnCode(): boolean {
    return this.#kind === "synchronous" || this.#kind === "generator";
  }

  /** Only a synchronous iterator is read ahead, by up to `wanted` items: another might wait for its own reader. */
  pull(wanted: number): Portion | Promise<Portion> {
    if (this.#failure !== undefined) throw this.#failure.error;
    if (this.#kind === "synchronous") return this.#encode(this.#iterator as Iterator<unknown>, wanted);
    return Promise.resolve(this.#iterator.next()).then(({ done, value }): Portion => {
      if (done) return [new Uint8Array(), true];
      const items = this.#kind === "chunks" ? (value as unknown[]) : [value];
      return [this.#encode(items.values())[0], false];
    });
  }

  #encode(iterator: Iterator<unknown>, wanted?: number): Portion {
    const writer = new Writer(256);
    writer.references = "named";
    const deadline = performance.now() + PORTION_MS;
    let whole = 0;
    try {
      for (let count = 1; ; count++) {
        const { done, value } = iterator.next();
        if (done) return [writer.view(), true];
        encodeValue(writer, value, "the yielded value");
        whole = writer.length;
        if (wanted === undefined) continue;
        if (count >= wanted || whole >= PORTION_BYTES || performance.now() > deadline) return [writer.view(), false];
      }
    } catch (error) {
      if (whole === 0) throw error;
      this.#failure = { error };
      return [writer.view().subarray(0, whole), false];
    }
  }

  /** Runs its `finally` blocks or finalizers. */
  async close(): Promise<void> {
    await this.#iterator.return?.();
  }
}
