import { DisposedError } from "../base/errors";
import { watchLimits } from "../base/limits";
import { Port } from "../location/ports";
import type { Dependents, PoolCrew } from "./crew";
import type { Supervisor } from "./supervisor";
import type { Report } from "./ticket";

/** The locations of a pool over MPI. None can be replaced, so the loss of one ends the job. */
export class ClusterCrew implements PoolCrew {
  readonly ids: readonly number[];
  readonly broken = undefined;
  readonly children = 1;
  restarting: Promise<void> | undefined;
  launched = false;
  readonly #supervisor: Supervisor;
  readonly #dependents: Dependents;
  readonly #rankPids: readonly number[];
  readonly #endJob: (error: unknown) => never;
  /** Locations whose actors have all stopped, at the pool's disposal. */
  readonly #emptied = new Set<number>();
  #released = false;

  constructor(
    supervisor: Supervisor,
    dependents: Dependents,
    pids: readonly number[],
    endJob: (error: unknown) => never,
  ) {
    this.ids = [...pids.keys()];
    this.#supervisor = supervisor;
    this.#dependents = dependents;
    this.#rankPids = pids;
    this.#endJob = endJob;
    supervisor.board.location.listen(Port.report, (report: Report) => {
      if (report.kind === "failed") endJob(report.error);
    });
    supervisor.onEnding = (_ending, deathError) => {
      if (!this.#released) endJob(deathError());
    };
  }

  pidOf(id: number): number | undefined {
    if (this.#emptied.has(id)) return undefined;
    return id === 0 ? this.#supervisor.pidOf(0) : this.#rankPids[id];
  }

  async start(): Promise<void> {
    const { directory, tasks } = this.#dependents;
    this.#supervisor.start(0);
    for (const id of this.ids) directory.locationLost(id, undefined, true);
    await this.#askAll("ready");
    // Location 0 comes last, since it shares its core with the host. It could have a turnstile, but goes without so
    // that all locations behave alike.
    for (const id of this.ids.toReversed()) tasks.ready(id);
    this.launched = true;
  }

  #askAll(method: string, answered = (_id: number): unknown => undefined): Promise<unknown> {
    const { exchange } = this.#dependents;
    return Promise.all(this.ids.map((id) => exchange.ask(exchange.system(id), method, []).then(() => answered(id))));
  }

  replace(): boolean {
    return false;
  }

  breakDown(error: unknown): void {
    this.#endJob(error);
  }

  /** The processes stay. Runs go on in a new gang, once every location has left the old one. */
  restart(timeout: number | undefined): Promise<void> {
    if (this.restarting !== undefined) return this.restarting;
    const { runs } = this.#dependents;
    const limits = timeout === undefined ? {} : { timeout };
    const stopWatching = watchLimits("restart", limits, this.#endJob);
    runs.refuseAll(new DisposedError("the pool was restarted"));
    runs.pause();
    this.restarting = this.#askAll("ready")
      .then(() => runs.resume())
      .finally(() => {
        stopWatching();
        this.restarting = undefined;
      });
    return this.restarting;
  }

  disband(reason: unknown): void {
    if (!this.launched) this.#endJob(reason);
  }

  async dismiss(): Promise<void> {
    await this.#askAll("stopActors", (id) => this.#emptied.add(id));
    this.release();
    await this.#supervisor.allGone();
  }

  /** Tells every location to end, whatever its actors are doing. It also works while this process exits. */
  release(): void {
    const { exchange } = this.#dependents;
    if (this.#released || exchange.location.outbox.closed) return;
    this.#released = true;
    for (const id of this.ids) exchange.tell(exchange.system(id), "quit", []);
    exchange.location.outbox.flush();
  }
}
