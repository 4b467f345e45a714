import { show } from "../base/checks";
import { type Eater, Feed, type Items } from "./feed";
import { Job, type JobQueue, type Lot } from "./job";
import type { MapOptions } from "./options";
import { Pace } from "./pace";
import { BATCH_BYTES } from "./protocol";
import { type Snapshots, sizeOf } from "./snapshot";

/** One line of progress on the terminal. */
export interface ProgressDisplay {
  progress(label: string, done: number, total?: number): void;
  progressDone(): void;
}

/** What a map or a stream needs from its pool. */
export interface MappingHost {
  readonly queue: JobQueue;
  readonly snapshots: Snapshots;
  readonly locations: number;
  /** Undefined where there is no terminal. */
  display(): ProgressDisplay | undefined;
}

/** The tasks of one export over the items of an iterable. A subclass decides what becomes of the results. */
export abstract class Mapping extends Job implements Eater {
  readonly separate = false;
  declare readonly options: MapOptions;
  /** How many items have been read. */
  protected read = 0;
  readonly #feed: Feed;
  readonly #snapshots: Snapshots;
  readonly #display: ProgressDisplay | undefined;
  readonly #itemName: string;
  /** An array holds its items anyway, so their buffers need no copy for a retry. */
  readonly #borrows: boolean;
  #done = 0;
  #reported = 0;
  #waitingTasks = 0;
  #waitingBytes = 0;

  constructor(host: MappingHost, name: string, items: Items, options: MapOptions) {
    super(host.queue, name, false, options, new Pace());
    this.#snapshots = host.snapshots;
    this.#display = options.progress ? host.display() : undefined;
    this.#itemName = `${name}'s item`;
    this.#borrows = Array.isArray(items);
    try {
      this.#feed = new Feed(items, this);
    } catch (error) {
      super.end();
      throw error;
    }
  }

  /** Gets a result, or with `settled` any outcome. */
  protected abstract deliver(index: number, value: unknown): void;
  /** Gets a failure that ends the job. */
  protected abstract deliverFailure(index: number, error: unknown): void;
  /** All has been delivered. */
  protected abstract complete(): void;
  /** Whether another item may be read, so far as the results' reader is concerned. */
  protected abstract get hasRoom(): boolean;

  /** The number of items, if the collection tells it. */
  protected get expected(): number | undefined {
    return this.#feed.length;
  }

  get hungry(): boolean {
    return this.#waitingTasks < this.pace.size && this.#waitingBytes < BATCH_BYTES && this.hasRoom;
  }

  eat(item: unknown): void {
    const index = this.read++;
    this.#waitingTasks++;
    try {
      const input = this.#snapshots.take(item, this.#itemName, this.#borrows);
      this.add(index, input);
      this.#waitingBytes += sizeOf(input);
    } catch (error) {
      this.open = undefined;
      this.#waitingTasks--;
      this.reject(index, error);
    }
  }

  fed(): void {
    if (this.waiting.length > 0) this.queue.offer(this);
    else this.advanced();
  }

  feedFailed(error: unknown): void {
    this.deliverFailure(this.read, error);
    this.advanced();
  }

  /** Reads and sends items, as far as there is room. */
  resume(): void {
    if (this.#feed.isAsync) this.#feed.read();
    else this.advanced();
    if (this.mayHaveTasks) this.queue.offer(this);
  }

  override get mayHaveTasks(): boolean {
    return this.waiting.length > 0 || (!this.#feed.isAsync && !this.#feed.ended && this.hasRoom);
  }

  override take(size: number): Lot | undefined {
    if (this.waiting.length === 0) this.#feed.read();
    const lot = super.take(size);
    if (this.waiting.length === 0) this.#waitingTasks = this.#waitingBytes = 0;
    if (lot === undefined) this.advanced();
    if (this.#feed.isAsync) this.#feed.read();
    return lot;
  }

  resolve(index: number, value: unknown): void {
    this.#done++;
    this.deliver(index, this.options.settled ? { status: "fulfilled", value } : value);
  }

  reject(index: number, thrown: unknown): void {
    this.#done++;
    const reason = withIndex(thrown, index, this.label(index));
    if (this.options.settled) this.deliver(index, { status: "rejected", reason });
    else this.deliverFailure(index, reason);
  }

  override advanced(): void {
    if (this.ended) return;
    // Finding that there are no more items must not wait for a free location.
    if (this.#done === this.read && !this.#feed.isAsync) this.#feed.read();
    if (this.#done > this.#reported) this.#report();
    if (this.ended || !this.#feed.ended || this.#done < this.read) return;
    this.end();
    this.complete();
  }

  #report(): void {
    const { progress, onProgress } = this.options;
    const total = this.#feed.ended ? this.read : this.expected;
    this.#reported = this.#done;
    this.#display?.progress(typeof progress === "string" ? progress : this.name, this.#done, total);
    try {
      onProgress?.(this.#done, total);
    } catch (error) {
      this.fail(error);
    }
  }

  protected stopReading(): void {
    this.#feed.close();
  }

  protected override end(): void {
    super.end();
    this.#feed.close();
    this.#display?.progressDone();
  }

  label(index: number): string {
    return `task ${index} of ${this.name}`;
  }
}

/** An error keeps its class and message. It gets an `index` unless it has one, and a line in its stack. */
function withIndex(thrown: unknown, index: number, label: string): unknown {
  if (typeof thrown !== "object" || thrown === null) {
    return Object.assign(new Error(`${label} threw ${show(thrown)}`, { cause: thrown }), { index });
  }
  if (!("index" in thrown)) Reflect.set(thrown, "index", index);
  if (thrown instanceof Error) Reflect.set(thrown, "stack", `${thrown.stack ?? thrown}\n    at ${label}`);
  return thrown;
}
