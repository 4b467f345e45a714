import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Scope from "effect/Scope";
import { Directory } from "../actor/directory";
import { Exchange } from "../actor/exchange";
import { RefMaker } from "../actor/ref";
import { Spawner } from "../actor/spawning";
import { ActorStoppedError, DisposedError, LocationLostError, PoolFailedError, TimeoutError } from "../base/errors";
import { type CallLimits, checkLimits, watchLimits } from "../base/limits";
import { formatRanges } from "../base/ranges";
import { Port } from "../location/ports";
import type { Ending } from "./death";
import { PoolWatch } from "./pool-watch";
import { runEffect } from "./run-scoped";
import { Runs } from "./runs";
import type { Supervisor } from "./supervisor";
import type { Report } from "./ticket";
import { traceFailure } from "./trace-file";

/** A location that is killed this often in a row before it is ready is not replaced again. */
const START_ATTEMPTS = 5;

/** What actors are bound to meet when all of them stop at once. */
const SHUTDOWN_ERRORS = [ActorStoppedError, DisposedError, LocationLostError];

interface PoolSettings {
  /** For the locations to start. */
  readonly timeout: number | undefined;
  readonly grace: number;
  readonly onError: (error: unknown) => void;
  readonly signal: AbortSignal | undefined;
}

function cannotStart(cause: unknown): PoolFailedError {
  return new PoolFailedError("the pool's locations cannot start; call pool.restart()", { cause });
}

/** The host's side of a pool: it keeps a process alive for each location. `Pool` is its typed face. */
export class WarmPool {
  readonly size: number;
  readonly #supervisor: Supervisor;
  readonly #scope: Scope.Closeable;
  readonly #settings: PoolSettings;
  readonly #exchange: Exchange;
  readonly #directory: Directory;
  readonly #spawner: Spawner;
  readonly #runs: Runs;
  readonly #watch: PoolWatch;
  /** What a location reported just before its process ended. */
  readonly #lastErrors = new Map<number, unknown>();
  /** For each location that is not ready, how many of its processes have died before they were. */
  readonly #starting = new Map<number, number>();
  /** Locations that this host has killed. */
  readonly #killed = new Set<number>();
  #allReady = Promise.withResolvers<void>();
  /** Set when locations cannot be kept alive, so that actors are out of reach too. */
  #broken: { readonly error: unknown } | undefined;
  #disposal: Promise<void> | undefined;
  #restart: Promise<void> | undefined;
  #launched = false;
  #lastDeath: LocationLostError | undefined;

  constructor(supervisor: Supervisor, scope: Scope.Closeable, settings: PoolSettings) {
    const { location } = supervisor.board;
    this.size = supervisor.plan.size;
    this.#supervisor = supervisor;
    this.#scope = scope;
    this.#settings = settings;
    const exchange = new Exchange(location, () => supervisor.transport.deaths);
    this.#exchange = exchange;
    this.#runs = new Runs(exchange, settings.grace, (id) => this.#kill(id));
    const fork = (effect: Effect.Effect<void>) => void Effect.runSync(Effect.forkIn(effect, scope));
    const runFailed = (world: string, error: unknown) => this.#runs.runFailed(world, error);
    this.#directory = new Directory(exchange, { fork, onError: (error) => this.#report(error) }, { runFailed });
    this.#spawner = new Spawner(new RefMaker(exchange, supervisor.plan.served!.pool));
    this.#watch = new PoolWatch(exchange, this.#directory, this.#runs);
    exchange.onCall = (byUser) => {
      if (byUser) this.#checkUsable();
      this.#watch.keepAlive();
    };
    location.listen(Port.report, (report: Report, id) => {
      if (report.kind !== "failed") return;
      this.#lastErrors.set(id, report.error);
      this.#runs.fail(report.error);
    });
    supervisor.onEnding = (ending, deathError) => this.#replace(ending, deathError());
    const dispose = () => void this.dispose();
    settings.signal?.addEventListener("abort", dispose);
    const release = () => {
      settings.signal?.removeEventListener("abort", dispose);
      this.#watch.stop();
      exchange.rejectAll((label) => new DisposedError(`the pool was disposed during ${label}`));
    };
    Effect.runSync(Scope.addFinalizer(scope, Effect.sync(release)));
  }

  get state(): "ready" | "failed" | "disposed" {
    if (this.#disposal !== undefined) return "disposed";
    return (this.#broken ?? this.#runs.failure) ? "failed" : "ready";
  }

  get failure(): unknown {
    return (this.#broken ?? this.#runs.failure)?.error;
  }

  get pids(): number[] {
    return this.#ids.flatMap((id) => this.#supervisor.pidOf(id) ?? []);
  }

  get #ids(): number[] {
    return [...this.#supervisor.transport.hosts.keys()];
  }

  /** `patient`: the call waits for a restart that is under way. */
  #checkUsable(patient = false): void {
    if (this.#disposal !== undefined) throw new DisposedError("the pool was disposed");
    if (this.#broken === undefined || (patient && this.#restart !== undefined)) return;
    throw cannotStart(this.#broken.error);
  }

  async start(): Promise<void> {
    for (const id of this.#ids) this.#startLocation(id, undefined, true);
    await this.#allReady.promise;
    this.#launched = true;
  }

  #startLocation(id: number, cause: unknown, excused: boolean): void {
    this.#starting.set(id, this.#starting.get(id) ?? 0);
    try {
      this.#supervisor.start(id);
    } catch (error) {
      this.breakDown(error);
      return;
    }
    this.#directory.locationLost(id, cause, excused);
    const markReady = () => {
      this.#starting.delete(id);
      if (this.#starting.size === 0 && this.#killed.size === 0) this.#allReady.resolve();
    };
    this.#exchange.ask(this.#exchange.system(id), "ready", []).then(markReady, () => {});
  }

  #kill(id: number): void {
    this.#killed.add(id);
    this.#supervisor.kill(id);
  }

  #replace({ id, signal }: Ending, death: LocationLostError): void {
    const crashed = this.#lastErrors.has(id);
    const reported = this.#lastErrors.get(id);
    const crash = new LocationLostError(`location ${id} ended on an uncaught error`, { cause: reported });
    const error = crashed ? Object.assign(crash, { location: id }) : death;
    const killed = this.#killed.delete(id);
    const seenByRun = this.#runs.active || (crashed && this.#runs.failure?.error === reported);
    this.#lastErrors.delete(id);
    this.#supervisor.transport.announceDeath(id);
    this.#exchange.lossCause = error;
    this.#supervisor.board.location.step();
    this.#runs.locationLost(error);
    if (this.#disposal !== undefined && crashed && !seenByRun) this.#report(reported);
    if (this.#disposal !== undefined || this.#broken !== undefined) return;
    const deaths = killed ? undefined : this.#starting.get(id);
    if (deaths !== undefined && (signal === null || deaths + 1 >= START_ATTEMPTS)) {
      this.breakDown(crashed ? reported : error);
      return;
    }
    if (deaths !== undefined) this.#starting.set(id, deaths + 1);
    if (!killed && !seenByRun) this.#report(error);
    this.#startLocation(id, error, killed && this.#restart !== undefined);
  }

  #report(error: unknown): void {
    if (this.#disposal !== undefined && SHUTDOWN_ERRORS.some((type) => error instanceof type)) return;
    if (error instanceof LocationLostError) {
      // A death that escalates from many actors is reported once.
      if (error === this.#lastDeath) return;
      this.#lastDeath = error;
    }
    // A throw from the user's handler must not unwind the runtime.
    queueMicrotask(() => this.#settings.onError(error));
  }

  /** Gives up keeping the locations alive, until `restart`. */
  breakDown(error: unknown): void {
    if (this.#broken !== undefined) return;
    this.#broken = { error };
    const refusal = cannotStart(error);
    this.#runs.refuseAll(refusal);
    this.#exchange.rejectAll(() => refusal);
    for (const id of this.#ids) this.#supervisor.kill(id);
    this.#allReady.reject(error);
    if (this.#launched && (this.#restart ?? this.#disposal) === undefined) this.#report(refusal);
  }

  async run(name: string, ...args: unknown[]): Promise<unknown> {
    return this.with({}).run(name, ...args);
  }

  with(limits: CallLimits) {
    const checked = checkLimits("with", limits);
    const run = async (name: string, ...args: unknown[]): Promise<unknown> => {
      this.#checkUsable(true);
      return this.#runs.run(name, args, checked);
    };
    return { run };
  }

  async spawn(name: string, options?: object): Promise<unknown> {
    this.#checkUsable(true);
    return this.#spawner.spawn(name, options);
  }

  async spawnGroup(name: string, options?: object): Promise<unknown> {
    this.#checkUsable(true);
    return this.#spawner.spawnGroup(name, options);
  }

  async lookup(name: string): Promise<unknown> {
    this.#checkUsable();
    return this.#spawner.lookup(name);
  }

  restart(): Promise<void> {
    if (this.#disposal !== undefined) return Promise.reject(new DisposedError("the pool was disposed"));
    if (this.#restart !== undefined) return this.#restart;
    const { timeout } = this.#settings;
    const stopWatching = watchLimits("restart", { timeout }, (reason) => this.breakDown(reason));
    this.#restart = this.#replaceAll().finally(() => {
      stopWatching();
      this.#restart = undefined;
      this.#spawner.obstacle = undefined;
      if (this.#broken !== undefined) this.#runs.refuseAll(cannotStart(this.#broken.error));
      this.#runs.resume();
    });
    this.#spawner.obstacle = this.#restart;
    return this.#restart;
  }

  async #replaceAll(): Promise<void> {
    this.#runs.refuseAll(new DisposedError("the pool was restarted"));
    this.#runs.pause();
    this.#allReady = Promise.withResolvers();
    const { promise } = this.#allReady;
    promise.catch(() => {});
    if (this.#broken === undefined) {
      for (const id of this.#ids) this.#kill(id);
      this.#supervisor.hold();
    } else {
      await this.#supervisor.killAll();
      const { error } = this.#broken;
      this.#broken = undefined;
      this.#starting.clear();
      if (this.#disposal === undefined) for (const id of this.#ids) this.#startLocation(id, error, true);
    }
    await promise;
  }

  dispose(): Promise<void> {
    if (this.state === "failed") this.#supervisor.failure = traceFailure(this.failure);
    this.#disposal ??= runEffect(Effect.ensuring(this.#closeGently(), Scope.close(this.#scope, Exit.void)));
    return this.#disposal;
  }

  #closeGently(): Effect.Effect<void> {
    const exchange = this.#exchange;
    const close = async () => {
      const disposed = new DisposedError("the pool was disposed");
      this.#allReady.reject(this.#launched ? disposed : (this.#settings.signal?.reason ?? disposed));
      if (exchange.location.outbox.closed) return;
      this.#runs.refuseAll(disposed);
      for (const id of this.#ids) exchange.tell(exchange.system(id), "close", []);
      await this.#supervisor.allGone();
    };
    const dismiss = async () => {
      this.#reportCutOff();
      this.#directory.clear();
      // The host's own watchers hear of it through its loop-back.
      await exchange.location.driver.breathe();
      while (exchange.location.step());
    };
    return Effect.promise(close).pipe(
      Effect.timeoutOption(this.#settings.grace),
      Effect.andThen(Effect.promise(dismiss)),
    );
  }

  #reportCutOff(): void {
    const { grace } = this.#settings;
    const late = this.#ids.filter((id) => this.#supervisor.pidOf(id) !== undefined && this.#directory.hasActorsAt(id));
    if (late.length === 0 || grace === 0) return;
    const message =
      `dispose: the actors at location ${formatRanges(late, ", ")} were killed after ${grace} ms, ` +
      "with messages or onStop hooks unfinished. Stop them first, or raise the grace option.";
    this.#report(new TimeoutError(message));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}
