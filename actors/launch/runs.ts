import { AMBIENT, type Ambient, type CallOptions } from "../actor/ambient";
import type { Exchange } from "../actor/exchange";
import { Inlet } from "../actor/streams/inlet";
import { checkSignal, show } from "../base/checks";
import { DeadlockError, PoolFailedError, TimeoutError } from "../base/errors";
import { Fifo } from "../base/fifo";
import { watchLimits } from "../base/limits";
import { checkExportName } from "../tasks/options";
import { copyValue } from "../wire/copy";

const SHOWN_LEFTOVERS = 8;

interface Run {
  readonly name: string;
  readonly args: unknown[];
  readonly ambient: Ambient | undefined;
  /** The typed failure of the lowest location that has had one, and the timer that ends the wait for the others. */
  declined?: { readonly error: unknown; readonly location: number; readonly timer: Timer };
  readonly outcome: PromiseWithResolvers<unknown>;
  settled: boolean;
  /** The locations that have not answered yet. */
  readonly busy: Set<number>;
}

/** A pool's runs, one at a time. After one fails, unless with a typed failure, the rest are refused until `resume`. */
export class Runs {
  failure: { readonly error: unknown } | undefined;
  readonly #exchange: Exchange;
  readonly #grace: number;
  readonly #replace: (location: number, why: string) => void;
  readonly #queue = new Fifo<Run>();
  readonly #checkedUses = new Set<string>();
  /** What earlier runs of this gang left waiting, a line each. */
  readonly #leftovers = new Set<string>();
  #active: Run | undefined;
  #world = 0;
  #paused = false;

  constructor(exchange: Exchange, grace: number, replace: (location: number, why: string) => void) {
    this.#exchange = exchange;
    this.#grace = grace;
    this.#replace = replace;
  }

  get active(): boolean {
    return this.#active !== undefined;
  }

  async run(name: string, args: unknown[], limits: CallOptions = {}): Promise<unknown> {
    checkExportName("run", name);
    if (limits.signal !== undefined) checkSignal("run", limits.signal);
    const copied = copyValue(args, `${name}'s arguments`);
    const run: Run = {
      name,
      args: copied,
      ambient: limits[AMBIENT],
      outcome: Promise.withResolvers(),
      settled: false,
      busy: new Set(),
    };
    const stopWatching = watchLimits(`the run of ${name}`, limits, (reason) => {
      if (run === this.#active && run.busy.size > 0) this.fail(reason);
      else this.#settle(run, true, reason);
    });
    this.#queue.push(run);
    this.#startNext();
    return Inlet.limit(await run.outcome.promise.finally(stopWatching), limits);
  }

  #settle(run: Run, failed: boolean, value: unknown): void {
    if (run.settled) return;
    run.settled = true;
    clearTimeout(run.declined?.timer);
    if (failed) run.outcome.reject(value);
    else run.outcome.resolve(value);
    if (run === this.#active) this.#active = undefined;
    this.#startNext();
  }

  #startNext(): void {
    while (!this.#paused && this.#active === undefined && this.#queue.length > 0) {
      const run = this.#queue.shift()!;
      if (run.settled) continue;
      if (this.failure === undefined) {
        this.#active = run;
        this.#execute(run);
        return;
      }
      run.settled = true;
      const { error } = this.failure;
      const reason = error instanceof Error ? error.message.split("\n")[0] : show(error);
      run.outcome.reject(new PoolFailedError(`the pool has failed (${reason}); call pool.restart()`, { cause: error }));
    }
  }

  async #execute(run: Run): Promise<void> {
    const exchange = this.#exchange;
    try {
      // A misspelt name is the caller's mistake, and no reason for the pool to fail.
      const use = `${run.name} ${run.args.length}`;
      if (!this.#checkedUses.has(use)) await exchange.ask(exchange.system(0), "check", [run.name, run.args.length]);
      this.#checkedUses.add(use);
    } catch (error) {
      this.#settle(run, true, error);
    }
    if (run.settled) return;
    const parts = exchange.location.transport.hosts.map((_, id) => {
      run.busy.add(id);
      const part = exchange.ask(exchange.system(id), "run", [String(this.#world), run.name, run.args, run.ambient]);
      return part.finally(() => run.busy.delete(id));
    });
    await Promise.all(parts).then(
      ([result]) => this.#settle(run, run.declined !== undefined, run.declined?.error ?? result),
      (error) => run === this.#active && this.fail(error),
    );
  }

  /** Called by a location. */
  runFailed(world: string, error: unknown): void {
    if (world === String(this.#world)) this.fail(error);
  }

  /**
   * Called by a location whose effect has had a typed failure, and which then waits for the run's end like any other.
   * If all get there, the gang stays. If they need that location, or take longer than the grace, it is given up.
   */
  runDeclined(world: string, error: unknown, location: number): void {
    const run = this.#active;
    if (run === undefined || world !== String(this.#world)) return;
    if (run.declined !== undefined && run.declined.location < location) return;
    run.declined = { error, location, timer: run.declined?.timer ?? setTimeout(() => this.fail(error), this.#grace) };
  }

  /** Called by a location. */
  leftOver(line: string): void {
    if (this.#leftovers.size < SHOWN_LEFTOVERS) this.#leftovers.add(line);
  }

  /** Gives up the run under way. A location that is too busy to hear of it within the grace is killed. */
  fail(error: unknown): void {
    const run = this.#active;
    if (run === undefined) return;
    if (error instanceof DeadlockError) {
      for (const line of this.#leftovers)
        error.message += `\nEarlier, ${line}, which may have taken a message of this run.`;
    }
    this.#leftovers.clear();
    if (run.declined === undefined) this.failure ??= { error };
    const world = String(this.#world++);
    const exchange = this.#exchange;
    for (const id of exchange.location.transport.hosts.keys()) {
      exchange.ask(exchange.system(id), "abandon", [world], { timeout: this.#grace }).catch((reason) => {
        if (reason instanceof TimeoutError && run.busy.has(id))
          this.#replace(id, `the run of ${run.name} was given up, and did not stop`);
      });
    }
    this.#settle(run, true, run.declined?.error ?? error);
  }

  /** A death ends the gang, whether or not a run was using it. */
  locationLost(error: unknown): void {
    if (this.active) this.fail(error);
    else this.#world++;
    this.#leftovers.clear();
  }

  /** Rejects the run under way and those that wait. */
  refuseAll(error: unknown): void {
    for (let run = this.#queue.shift(); run !== undefined; run = this.#queue.shift()) {
      run.settled = true;
      run.outcome.reject(error);
    }
    this.fail(error);
  }

  /** New runs wait, with their limits running, until `resume`. */
  pause(): void {
    this.#paused = true;
  }

  /** The processes are new, so the last failure no longer counts. */
  resume(): void {
    this.#paused = false;
    this.failure = undefined;
    this.#checkedUses.clear();
    this.#startNext();
  }
}
