import { Calls } from "./calls";
import { checkItems, type Items } from "./feed";
import { MapJob } from "./map";
import type { MappingHost, ProgressDisplay } from "./mapping";
import {
  checkExportName,
  checkTaskOptions,
  MAP_OPTIONS,
  STREAM_OPTIONS,
  type StreamOptions,
  type TaskOptions,
} from "./options";
import { Pace } from "./pace";
import type { TaskScheduler } from "./scheduler";
import { Snapshots } from "./snapshot";
import { StreamJob } from "./stream";

/** How many exports' timings are kept. Names may come from a server's clients, so there must be a limit. */
const REMEMBERED_EXPORTS = 1000;

export interface TaskPool {
  readonly locations: number;
  /** Throws if the pool can take no work. */
  checkUsable(): void;
  display(): ProgressDisplay | undefined;
}

/** A pool's `call`, `map` and `stream`. `shared` holds the options that `with` was given, already checked. */
export class Tasks {
  readonly #scheduler: TaskScheduler;
  readonly #pool: TaskPool;
  readonly #host: MappingHost;
  readonly #paces = new Map<string, Pace>();
  #latest: Calls | undefined;

  constructor(scheduler: TaskScheduler, pool: TaskPool) {
    this.#scheduler = scheduler;
    this.#pool = pool;
    this.#host = { ...pool, queue: scheduler, snapshots: new Snapshots() };
  }

  call(shared: TaskOptions, name: string, args: unknown[]): Promise<unknown> {
    try {
      checkExportName("call", name);
      this.#pool.checkUsable();
      shared.signal?.throwIfAborted();
      const spread = args.length !== 1;
      const input = this.#host.snapshots.take(spread ? args : args[0], `${name}'s argument${spread ? "s" : ""}`, false);
      let calls = this.#latest;
      if (!calls?.canJoin(name, spread, shared) || !this.#scheduler.isLatest(calls)) {
        calls = new Calls(this.#scheduler, name, spread, shared, this.#paceOf(name));
        this.#latest = calls;
      }
      return calls.call(input);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #paceOf(name: string): Pace {
    let pace = this.#paces.get(name);
    if (pace === undefined) {
      if (this.#paces.size >= REMEMBERED_EXPORTS) this.#paces.clear();
      pace = new Pace();
      this.#paces.set(name, pace);
    }
    return pace;
  }

  async map(shared: TaskOptions, name: string, items: Items, given: StreamOptions = {}): Promise<unknown[]> {
    const options = { ...shared, ...checkMapping("map", name, items, given, MAP_OPTIONS) };
    this.#checkStart(options);
    return new MapJob(this.#host, name, items, options).start();
  }

  stream(shared: TaskOptions, name: string, items: Items, given: StreamOptions = {}): AsyncGenerator<unknown, void> {
    const options = { ...shared, ...checkMapping("stream", name, items, given, STREAM_OPTIONS) };
    return StreamJob.results(() => {
      this.#checkStart(options);
      return new StreamJob(this.#host, name, items, options);
    });
  }

  #checkStart({ signal }: TaskOptions): void {
    this.#pool.checkUsable();
    signal?.throwIfAborted();
  }
}

function checkMapping(call: string, name: string, items: Items, options: StreamOptions, known: string[]) {
  checkExportName(call, name);
  checkItems(call, items);
  return checkTaskOptions(call, options, known);
}
