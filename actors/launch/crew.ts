import type { Directory } from "../actor/directory";
import type { Exchange } from "../actor/exchange";
import { DisposedError, LocationLostError, PoolFailedError } from "../base/errors";
import { watchLimits } from "../base/limits";
import { Port } from "../location/ports";
import type { Ending } from "./death";
import type { Runs } from "./runs";
import type { Supervisor } from "./supervisor";
import type { Report } from "./ticket";

/** A location that is killed this often in a row before it is ready is not replaced again. */
const START_ATTEMPTS = 5;

/** Who must hear when a pool's processes come and go. */
interface Dependents {
  readonly exchange: Exchange;
  readonly directory: Directory;
  readonly runs: Runs;
  /** Gets failures that no caller sees. */
  readonly report: (error: unknown) => void;
}

export function cannotStart(cause: unknown): PoolFailedError {
  return new PoolFailedError("the pool's locations cannot start; call pool.restart()", { cause });
}

/** Keeps a process alive for each location of a pool. */
export class Crew {
  readonly ids: readonly number[];
  /** Set when locations cannot be kept alive, so that actors are out of reach too. */
  broken: { readonly error: unknown } | undefined;
  /** The restart that is under way. */
  restarting: Promise<void> | undefined;
  launched = false;
  readonly #supervisor: Supervisor;
  readonly #dependents: Dependents;
  /** What a location reported just before its process ended. */
  readonly #lastErrors = new Map<number, unknown>();
  /** For each location that is not ready, how many of its processes have died before they were. */
  readonly #starting = new Map<number, number>();
  /** Locations that this host has killed. */
  readonly #killed = new Set<number>();
  #allReady = Promise.withResolvers<void>();
  #disbanded = false;

  constructor(supervisor: Supervisor, dependents: Dependents) {
    this.ids = [...supervisor.transport.hosts.keys()];
    this.#supervisor = supervisor;
    this.#dependents = dependents;
    supervisor.board.location.listen(Port.report, (report: Report, id) => {
      if (report.kind !== "failed") return;
      this.#lastErrors.set(id, report.error);
      dependents.runs.fail(report.error);
    });
    supervisor.onEnding = (ending, deathError) => this.#replace(ending, deathError());
  }

  async start(): Promise<void> {
    for (const id of this.ids) this.#startLocation(id, undefined, true);
    await this.#allReady.promise;
    this.launched = true;
  }

  #startLocation(id: number, cause: unknown, excused: boolean): void {
    const { directory, exchange } = this.#dependents;
    this.#starting.set(id, this.#starting.get(id) ?? 0);
    try {
      this.#supervisor.start(id);
    } catch (error) {
      this.breakDown(error);
      return;
    }
    directory.locationLost(id, cause, excused);
    const markReady = () => {
      this.#starting.delete(id);
      if (this.#starting.size === 0 && this.#killed.size === 0) this.#allReady.resolve();
    };
    exchange.ask(exchange.system(id), "ready", []).then(markReady, () => {});
  }

  kill(id: number): void {
    this.#killed.add(id);
    this.#supervisor.kill(id);
  }

  #replace({ id, signal }: Ending, death: LocationLostError): void {
    const { exchange, runs, report } = this.#dependents;
    const crashed = this.#lastErrors.has(id);
    const reported = this.#lastErrors.get(id);
    const crash = new LocationLostError(`location ${id} ended on an uncaught error`, { cause: reported });
    const error = crashed ? Object.assign(crash, { location: id }) : death;
    const killed = this.#killed.delete(id);
    const seenByRun = runs.active || (crashed && runs.failure !== undefined && runs.failure.error === reported);
    this.#lastErrors.delete(id);
    this.#supervisor.transport.announceDeath(id);
    exchange.lossCause = error;
    this.#supervisor.board.location.step();
    runs.locationLost(error);
    if (this.#disbanded && crashed && !seenByRun) report(reported);
    if (this.#disbanded || this.broken !== undefined) return;
    const deaths = killed ? undefined : this.#starting.get(id);
    if (deaths !== undefined && (signal === null || deaths + 1 >= START_ATTEMPTS)) {
      this.breakDown(crashed ? reported : error);
      return;
    }
    if (deaths !== undefined) this.#starting.set(id, deaths + 1);
    if (!killed && !seenByRun) report(error);
    this.#startLocation(id, error, killed && this.restarting !== undefined);
  }

  /** Gives up keeping the locations alive, until `restart`. */
  breakDown(error: unknown): void {
    if (this.broken !== undefined) return;
    const { exchange, runs, report } = this.#dependents;
    this.broken = { error };
    const refusal = cannotStart(error);
    runs.refuseAll(refusal);
    exchange.rejectAll(() => refusal);
    for (const id of this.ids) this.#supervisor.kill(id);
    this.#allReady.reject(error);
    if (this.launched && this.restarting === undefined && !this.#disbanded) report(refusal);
  }

  restart(timeout: number | undefined): Promise<void> {
    if (this.restarting !== undefined) return this.restarting;
    const { runs } = this.#dependents;
    const limits = timeout === undefined ? {} : { timeout };
    const stopWatching = watchLimits("restart", limits, (reason) => this.breakDown(reason));
    runs.refuseAll(new DisposedError("the pool was restarted"));
    runs.pause();
    this.restarting = this.#replaceAll().finally(() => {
      stopWatching();
      this.restarting = undefined;
      if (this.broken !== undefined) runs.refuseAll(cannotStart(this.broken.error));
      runs.resume();
    });
    return this.restarting;
  }

  async #replaceAll(): Promise<void> {
    this.#allReady = Promise.withResolvers();
    const { promise } = this.#allReady;
    promise.catch(() => {});
    if (this.broken === undefined) {
      for (const id of this.ids) this.kill(id);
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

  /** No process is replaced from now on. A start or restart that is under way rejects with `reason`. */
  disband(reason: unknown): void {
    this.#disbanded = true;
    this.#allReady.reject(reason);
  }
}
