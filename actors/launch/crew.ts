import type { Directory } from "../actor/directory";
import type { Exchange } from "../actor/exchange";
import { DisposedError, LocationLostError, PoolFailedError } from "../base/errors";
import { watchLimits } from "../base/limits";
import { Port } from "../location/ports";
import { Turnstile } from "../tasks/protocol";
import type { TaskScheduler } from "../tasks/scheduler";
import type { Ending } from "./death";
import type { Runs } from "./runs";
import type { Supervisor } from "./supervisor";
import type { Report } from "./ticket";

/** A location that dies this often in a row before it is ready is not replaced again. */
const START_ATTEMPTS = 7;
/** Milliseconds before its second attempt. Each later wait is twice the last. */
const FIRST_BACKOFF = 50;

/** Who must hear when a pool's processes come and go. */
export interface Dependents {
  readonly exchange: Exchange;
  readonly directory: Directory;
  readonly runs: Runs;
  readonly tasks: TaskScheduler;
  /** Gets failures that no caller sees. */
  readonly report: (error: unknown) => void;
}

export function cannotStart(cause: unknown): PoolFailedError {
  return new PoolFailedError("the pool's locations cannot start; call pool.restart()", { cause });
}

/** The processes of a pool's locations: on one host a `Crew`, and over MPI a `ClusterCrew`. */
export interface PoolCrew {
  readonly ids: readonly number[];
  /** How many of them are child processes of the host. */
  readonly children: number;
  /** Set when locations cannot be kept alive, so that actors are out of reach too. */
  readonly broken: { readonly error: unknown } | undefined;
  /** The restart that is under way. */
  readonly restarting: Promise<void> | undefined;
  readonly launched: boolean;
  /** Undefined for a location that has no process now. */
  pidOf(id: number): number | undefined;
  start(): Promise<void>;
  /**
   * Ends one location's process, even if it spins, and starts another. What was under way there fails with a
   * LocationLostError that says `why`, and its actors are supervised as after any death. Over MPI it returns false.
   */
  replace(id: number, why: string): boolean;
  /** Gives up keeping the locations alive, until `restart`. */
  breakDown(error: unknown): void;
  restart(timeout: number | undefined): Promise<void>;
  /** No process is replaced from now on. A start or restart that is under way rejects with `reason`. */
  disband(reason: unknown): void;
  /** Asks every location to stop its actors and end, and resolves when all have. */
  dismiss(): Promise<void>;
}

/** Keeps a process alive for each location of a pool on one host. */
export class Crew implements PoolCrew {
  readonly ids: readonly number[];
  readonly children: number;
  broken: { readonly error: unknown } | undefined;
  restarting: Promise<void> | undefined;
  launched = false;
  readonly #supervisor: Supervisor;
  readonly #dependents: Dependents;
  /** What a location reported just before its process ended. */
  readonly #lastErrors = new Map<number, unknown>();
  /** For each location that is not ready, how many of its processes have died before they were. */
  readonly #starting = new Map<number, number>();
  /** Locations that this host has killed, and why, unless for a restart. */
  readonly #killed = new Map<number, string | undefined>();
  /** Locations that have no process while they wait out a back-off. */
  readonly #backingOff = new Map<number, Timer>();
  /** Locations that have stopped their actors for good. Their processes may still take long to exit. */
  readonly #emptied = new Set<number>();
  #allReady = Promise.withResolvers<void>();
  #disbanded = false;

  constructor(supervisor: Supervisor, dependents: Dependents) {
    this.ids = [...supervisor.transport.hosts.keys()];
    this.children = this.ids.length;
    this.#supervisor = supervisor;
    this.#dependents = dependents;
    supervisor.board.location.listen(Port.report, (report: Report, id) => {
      if (report.kind !== "failed") return;
      this.#lastErrors.set(id, report.error);
      dependents.runs.fail(report.error);
    });
    supervisor.onEnding = (ending, deathError) => this.#ended(ending, deathError());
  }

  pidOf(id: number): number | undefined {
    return this.#emptied.has(id) ? undefined : this.#supervisor.pidOf(id);
  }

  async start(): Promise<void> {
    for (const id of this.ids) this.#startLocation(id, undefined, true);
    await this.#allReady.promise;
    this.launched = true;
  }

  #startLocation(id: number, cause: unknown, excused: boolean): void {
    const { directory, exchange, tasks } = this.#dependents;
    const deaths = this.#starting.get(id) ?? 0;
    this.#starting.set(id, deaths);
    if (deaths === 0 || excused) this.#spawn(id);
    else
      this.#backingOff.set(
        id,
        setTimeout(() => this.#spawn(id), FIRST_BACKOFF * 2 ** (deaths - 1)),
      );
    if (this.broken !== undefined) return;
    directory.locationLost(id, cause, excused);
    const markReady = () => {
      this.#starting.delete(id);
      if (!this.#killed.has(id)) tasks.ready(id, new Turnstile(this.#supervisor.transport.wordOf(id)));
      if (this.#starting.size === 0 && this.#killed.size === 0) this.#allReady.resolve();
    };
    exchange.ask(exchange.system(id), "ready", []).then(markReady, () => {});
  }

  #spawn(id: number): void {
    clearTimeout(this.#backingOff.get(id));
    this.#backingOff.delete(id);
    try {
      this.#supervisor.start(id);
    } catch (error) {
      this.breakDown(error);
    }
  }

  #stopBackingOff(): void {
    for (const timer of this.#backingOff.values()) clearTimeout(timer);
    this.#backingOff.clear();
  }

  replace(id: number, why?: string): boolean {
    if (this.#backingOff.has(id)) this.#spawn(id);
    if (!this.#killed.has(id)) this.#killed.set(id, why);
    this.#supervisor.kill(id);
    return true;
  }

  #ended({ id, signal }: Ending, death: LocationLostError): void {
    const { exchange, runs, tasks, report } = this.#dependents;
    const crashed = this.#lastErrors.has(id);
    const reported = this.#lastErrors.get(id);
    const why = this.#killed.get(id);
    let error = death;
    if (crashed) error = new LocationLostError(`location ${id} ended on an uncaught error`, { cause: reported });
    else if (why !== undefined) error = new LocationLostError(`location ${id} was ended, since ${why}`);
    error.location = id;
    const killed = this.#killed.delete(id);
    const seenByRun = runs.active || (crashed && runs.failure !== undefined && runs.failure.error === reported);
    this.#lastErrors.delete(id);
    this.#supervisor.transport.announceDeath(id);
    exchange.lossCause = error;
    const seen = tasks.lost(id, error) || seenByRun;
    this.#supervisor.board.location.step();
    runs.locationLost(error);
    if (this.#disbanded && crashed && !seen) report(reported);
    if (this.#disbanded || this.broken !== undefined) return;
    const deaths = killed ? undefined : this.#starting.get(id);
    // A module that has loaded once is worth another try. At a launch or a restart, report its failure at once instead.
    const hopeless = signal === null && (!this.launched || this.restarting !== undefined);
    if (deaths !== undefined && (hopeless || deaths + 1 >= START_ATTEMPTS)) {
      this.breakDown(crashed ? reported : error);
      return;
    }
    if (deaths !== undefined) this.#starting.set(id, deaths + 1);
    if (!killed && !seen) report(error);
    this.#startLocation(id, error, killed && this.restarting !== undefined);
  }

  breakDown(error: unknown): void {
    if (this.broken !== undefined) return;
    const { exchange, runs, tasks, report } = this.#dependents;
    this.broken = { error };
    this.#stopBackingOff();
    const refusal = cannotStart(error);
    runs.refuseAll(refusal);
    tasks.failAll(refusal);
    exchange.rejectAll(() => refusal);
    for (const id of this.ids) this.#supervisor.kill(id);
    this.#allReady.reject(error);
    if (this.launched && this.restarting === undefined && !this.#disbanded) report(refusal);
  }

  restart(timeout: number | undefined): Promise<void> {
    if (this.restarting !== undefined) return this.restarting;
    const { runs, tasks } = this.#dependents;
    const limits = timeout === undefined ? {} : { timeout };
    const stopWatching = watchLimits("restart", limits, (reason) => this.breakDown(reason));
    runs.refuseAll(new DisposedError("the pool was restarted"));
    runs.pause();
    this.restarting = this.#replaceAll().finally(() => {
      stopWatching();
      this.restarting = undefined;
      if (this.broken !== undefined) runs.refuseAll(cannotStart(this.broken.error));
      if (this.broken !== undefined) tasks.failAll(cannotStart(this.broken.error));
      runs.resume();
    });
    return this.restarting;
  }

  async #replaceAll(): Promise<void> {
    this.#allReady = Promise.withResolvers();
    const { promise } = this.#allReady;
    promise.catch(() => {});
    if (this.broken === undefined) {
      for (const id of this.ids) this.replace(id);
      this.#supervisor.hold();
    } else {
      await this.#supervisor.killAll();
      const { error } = this.broken;
      this.broken = undefined;
      this.#starting.clear();
      if (!this.#disbanded) for (const id of this.ids) this.#startLocation(id, error, true);
    }
    await promise;
  }

  dismiss(): Promise<void> {
    const { exchange } = this.#dependents;
    for (const id of this.ids) {
      const quit = () => exchange.location.outbox.closed || exchange.tell(exchange.system(id), "quit", []);
      exchange
        .ask(exchange.system(id), "stopActors", [], undefined, true)
        .then(() => this.#emptied.add(id))
        .then(quit, quit);
    }
    return this.#supervisor.allGone();
  }

  disband(reason: unknown): void {
    this.#disbanded = true;
    this.#stopBackingOff();
    this.#allReady.reject(reason);
  }
}
