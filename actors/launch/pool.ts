import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Scope from "effect/Scope";
import { Directory } from "../actor/directory";
import { Exchange } from "../actor/exchange";
import { RefMaker } from "../actor/ref";
import { Spawner } from "../actor/spawning";
import { ActorStoppedError, ArgumentError, DisposedError, LocationLostError, TimeoutError } from "../base/errors";
import { formatRanges } from "../base/ranges";
import type { Items } from "../tasks/feed";
import {
  checkTaskOptions,
  type MapOptions,
  type StreamOptions,
  TASK_OPTIONS,
  type TaskOptions,
} from "../tasks/options";
import { TaskScheduler } from "../tasks/scheduler";
import { Tasks } from "../tasks/tasks";
import { cannotStart, type Dependents, type PoolCrew } from "./crew";
import { PoolWatch } from "./pool-watch";
import { succeedEarlier } from "./reloading";
import { runEffect } from "./run-scoped";
import { Runs } from "./runs";
import type { Supervisor } from "./supervisor";
import { traceFailure } from "./trace-file";

/** Errors that are expected when all actors stop at once, as each may call another that has already stopped. */
const SHUTDOWN_ERRORS = [ActorStoppedError, DisposedError, LocationLostError];

const NO_OPTIONS: TaskOptions = {};

/** Who starts a pool's processes, and who then keeps them. */
interface Staffing {
  readonly supervisor: Supervisor;
  makeCrew(dependents: Dependents): PoolCrew;
}

export type Staff = (onFailure: (error: unknown) => void) => Effect.Effect<Staffing, never, Scope.Scope>;

export interface PoolSettings {
  /** For the locations to start. */
  readonly timeout: number | undefined;
  readonly grace: number;
  readonly onError: (error: unknown) => void;
  readonly signal: AbortSignal | undefined;
}

/** The host's side of a pool, from its launch to its disposal. `Pool` is its typed face. */
export class WarmPool {
  readonly size: number;
  readonly #supervisor: Supervisor;
  readonly #scope: Scope.Closeable;
  readonly #settings: PoolSettings;
  readonly #exchange: Exchange;
  readonly #directory: Directory;
  readonly #spawner: Spawner;
  readonly #runs: Runs;
  readonly #scheduler: TaskScheduler;
  readonly #tasks: Tasks;
  readonly #watch: PoolWatch;
  readonly #crew: PoolCrew;
  #disposal: Promise<void> | undefined;
  #lastDeath: LocationLostError | undefined;

  constructor({ supervisor, makeCrew }: Staffing, scope: Scope.Closeable, settings: PoolSettings) {
    const { location } = supervisor.board;
    this.size = location.transport.locations;
    this.#supervisor = supervisor;
    this.#scope = scope;
    this.#settings = settings;
    const exchange = new Exchange(location, () => supervisor.transport.deaths);
    this.#exchange = exchange;
    this.#runs = new Runs(exchange, settings.grace, (id, why) => this.#crew.replace(id, why));
    const fork = (effect: Effect.Effect<void>) => void Effect.runSync(Effect.forkIn(effect, scope));
    const runFailed = (world: string, error: unknown) => this.#runs.runFailed(world, error);
    const leftOver = (line: string) => this.#runs.leftOver(line);
    const report = (error: unknown) => this.#report(error);
    const runDeclined = (world: string, error: unknown, id: number) => this.#runs.runDeclined(world, error, id);
    const processes = { replace: (id: number, why: string) => this.#crew.replace(id, why), grace: settings.grace };
    const owner = { ...processes, fork, onError: report };
    this.#directory = new Directory(exchange, owner, { runFailed, runDeclined, leftOver });
    const tasks = new TaskScheduler(location, processes);
    this.#scheduler = tasks;
    this.#tasks = new Tasks(tasks, {
      locations: this.size,
      checkUsable: () => this.#checkUsable(true),
      display: () => (supervisor.plan.watch.progress ? supervisor.progress.ownWork() : undefined),
    });
    this.#crew = makeCrew({ exchange, directory: this.#directory, runs: this.#runs, tasks, report });
    const refs = new RefMaker(exchange, supervisor.plan.served!.pool);
    this.#spawner = new Spawner(refs, undefined, () => this.#crew.restarting);
    this.#watch = new PoolWatch(exchange, this.#directory, this.#runs, tasks, this.#crew.children);
    tasks.onWait = () => this.#watch.keepAlive();
    exchange.onCall = (byUser) => {
      if (byUser) this.#checkUsable();
      this.#watch.keepAlive();
    };
    const dispose = () => void this.dispose();
    const unlist = succeedEarlier(supervisor.plan.served!.module, dispose);
    settings.signal?.addEventListener("abort", dispose);
    const release = () => {
      settings.signal?.removeEventListener("abort", dispose);
      unlist();
      this.#watch.stop();
      tasks.stop();
      exchange.rejectAll((label) => new DisposedError(`the pool was disposed during ${label}`));
    };
    Effect.runSync(Scope.addFinalizer(scope, Effect.sync(release)));
  }

  get state(): "ready" | "failed" | "disposed" {
    if (this.#disposal !== undefined) return "disposed";
    return (this.#crew.broken ?? this.#runs.failure) ? "failed" : "ready";
  }

  get failure(): unknown {
    return (this.#crew.broken ?? this.#runs.failure)?.error;
  }

  get pids(): number[] {
    return this.#crew.ids.flatMap((id) => this.#crew.pidOf(id) ?? []);
  }

  /** `patient`: the call waits for a restart that is under way. */
  #checkUsable(patient = false): void {
    if (this.#disposal !== undefined) throw new DisposedError("the pool was disposed");
    if (this.#crew.broken === undefined || (patient && this.#crew.restarting !== undefined)) return;
    throw cannotStart(this.#crew.broken.error);
  }

  start(): Promise<void> {
    return this.#crew.start();
  }

  breakDown(error: unknown): void {
    this.#crew.breakDown(error);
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

  call(name: string, ...args: unknown[]): Promise<unknown> {
    return this.#tasks.call(NO_OPTIONS, name, args);
  }

  map(name: string, items: Items, options?: MapOptions): Promise<unknown[]> {
    return this.#tasks.map(NO_OPTIONS, name, items, options);
  }

  stream(name: string, items: Items, options?: StreamOptions): AsyncGenerator<unknown, void> {
    return this.#tasks.stream(NO_OPTIONS, name, items, options);
  }

  run(name: string, ...args: unknown[]): Promise<unknown> {
    return this.#run(NO_OPTIONS, name, args);
  }

  async #run(options: TaskOptions, name: string, args: unknown[]): Promise<unknown> {
    if (options.retries !== undefined || options.priority !== undefined) {
      throw new ArgumentError("run takes only timeout and signal; retries and priority are for call, map and stream");
    }
    this.#checkUsable(true);
    return this.#runs.run(name, args, options);
  }

  with(given: TaskOptions) {
    const shared = checkTaskOptions("with", given, TASK_OPTIONS);
    return {
      run: (name: string, ...args: unknown[]) => this.#run(shared, name, args),
      call: (name: string, ...args: unknown[]) => this.#tasks.call(shared, name, args),
      map: (name: string, items: Items, options?: MapOptions) => this.#tasks.map(shared, name, items, options),
      stream: (name: string, items: Items, options?: StreamOptions) => this.#tasks.stream(shared, name, items, options),
    };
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
    return this.#crew.restart(this.#settings.timeout);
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
      this.#crew.disband(this.#crew.launched ? disposed : (this.#settings.signal?.reason ?? disposed));
      this.#scheduler.failAll(disposed);
      if (exchange.location.outbox.closed) return;
      this.#runs.refuseAll(disposed);
      await this.#crew.dismiss();
    };
    const dismiss = async () => {
      this.#reportCutOff();
      await this.#directory.clear();
      // Watchers on the host are told by messages that the host sends to itself, so deliver those now.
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
    const late = this.#crew.ids.filter((id) => this.#crew.pidOf(id) !== undefined && this.#directory.hasActorsAt(id));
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
