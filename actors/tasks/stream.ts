import { Fifo } from "../base/fifo";
import type { Items } from "./feed";
import { Mapping, type MappingHost } from "./mapping";
import type { StreamOptions } from "./options";

/** For each location, how many items may be read ahead of the consumer: at least and at most. */
const FEWEST_AHEAD = 16;
const MOST_AHEAD = 4096;
/** Fewer are read ahead if their results would take more than this, but never less than one for each location. */
const BYTES_AHEAD = 2 ** 26;

class Failure {
  readonly error: unknown;

  constructor(error: unknown) {
    this.error = error;
  }
}

/** Hands results to one consumer, and reads no further ahead of it than a window. */
export class StreamJob extends Mapping {
  readonly #ordered: boolean;
  readonly #locations: number;
  #ready = new Fifo<unknown>();
  /** Results that wait for an earlier one. */
  readonly #early = new Map<number, unknown>();
  #nextIndex = 0;
  #consumed = 0;
  #window: number;
  /** The iterable's own failure, which follows the results of the items that it gave. */
  #lastFailure: Failure | undefined;
  #wake: (() => void) | undefined;

  constructor(host: MappingHost, name: string, items: Items, options: StreamOptions) {
    super(host, name, items, options);
    this.#ordered = options.ordered ?? true;
    this.#locations = host.locations;
    this.#window = FEWEST_AHEAD * host.locations;
  }

  /** The job starts when its first result is asked for. */
  static async *results(start: () => StreamJob): AsyncGenerator<unknown, void, undefined> {
    const job = start();
    try {
      for (job.resume(); job.#ready.length > 0 || !job.ended; ) {
        if (job.#ready.length === 0) {
          await new Promise<void>((resolve) => {
            job.#wake = resolve;
          });
          continue;
        }
        const result = job.#ready.shift();
        if (result instanceof Failure) throw result.error;
        job.#consumed++;
        job.#refill();
        yield result;
        job.options.signal?.throwIfAborted();
      }
    } finally {
      job.fail(undefined);
    }
  }

  /**
   * Reads more items once there is room for a good-sized batch. Refilling each freed place would send tiny tasks one by
   * one.
   */
  #refill(): void {
    const ahead = this.read - this.#consumed;
    const { size, resultBytes } = this.pace;
    // What is read ahead never exceeds what was consumed by much, so a consumer that stops early wastes little.
    const each = Math.max(FEWEST_AHEAD, Math.min(4 * size, MOST_AHEAD, this.#consumed / this.#locations));
    this.#window = Math.max(this.#locations, Math.min(each * this.#locations, BYTES_AHEAD / resultBytes));
    const room = this.#window - ahead;
    const fair = Math.min(size, this.#window / this.#locations / 4);
    if (!this.ended && (room >= fair || this.#ready.length === 0)) this.resume();
  }

  protected get hasRoom(): boolean {
    return this.read - this.#consumed < this.#window;
  }

  protected deliver(index: number, value: unknown): void {
    if (this.#ordered && index !== this.#nextIndex) {
      this.#early.set(index, value);
      return;
    }
    this.#ready.push(value);
    for (this.#nextIndex++; this.#early.size > 0 && this.#early.has(this.#nextIndex); this.#nextIndex++) {
      this.#ready.push(this.#early.get(this.#nextIndex));
      this.#early.delete(this.#nextIndex);
    }
    this.#notify();
  }

  protected deliverFailure(index: number, error: unknown): void {
    this.stopReading();
    if (index === this.read) this.#lastFailure = new Failure(error);
    else this.deliver(index, new Failure(error));
  }

  protected complete(): void {
    if (this.#lastFailure !== undefined) this.#ready.push(this.#lastFailure);
    this.#notify();
  }

  protected rejectAll(reason: unknown): void {
    this.#early.clear();
    this.#ready = new Fifo();
    this.#ready.push(new Failure(reason));
    this.#notify();
  }

  #notify(): void {
    this.#wake?.();
    this.#wake = undefined;
  }
}
