import { findCycle } from "../actor/cycles";
import type { Directory } from "../actor/directory";
import { ACTOR_WAIT, type Exchange } from "../actor/exchange";
import { DeadlockError } from "../base/errors";
import type { Dependency } from "../location/location";
import type { TaskScheduler } from "../tasks/scheduler";
import { deadlockError, type Predicament, WAITS_ON_OWN_PROMISE } from "./deadlock-report";
import { pendingWork } from "./pending-work";
import type { Runs } from "./runs";
import { judgeStalls } from "./stall-watch";

const TICK_MS = 200;
/** Long enough for a ring of actors to be confirmed first, which makes the better report. */
const HOPELESS_TICKS = 5;

/** Whether all that is pending here is one pool: its ticker, its processes, and a read of each one's two pipes. */
function hostIsIdle(children: number): boolean {
  const counts = Object.entries(Object.groupBy(pendingWork().values(), (type) => type));
  const pipes = 2 * children;
  const own = { Timeout: 1, Subprocess: children, FileInternalReadableStreamSource: pipes, Promise: 1 + pipes };
  return Bun.deepEquals(Object.fromEntries(counts.map(([type, found]) => [type, found!.length])), own);
}

/**
 * Keeps the host alive while it waits for its pool, and finds deadlocks there. Stuck locations are not always
 * deadlocked, since the host may yet call an actor and free them. They are if actors wait for each other in a ring,
 * if a run waits with no actor involved, or if the host has no timer or I/O of its own pending either.
 */
export class PoolWatch {
  readonly #exchange: Exchange;
  readonly #directory: Directory;
  readonly #runs: Runs;
  readonly #tasks: TaskScheduler;
  readonly #children: number;
  readonly #allStuck: () => Predicament[] | undefined;
  #cycle: Dependency[] | undefined;
  #ticker: Timer | undefined;
  #hopelessTicks = 0;

  constructor(exchange: Exchange, directory: Directory, runs: Runs, tasks: TaskScheduler, children: number) {
    this.#exchange = exchange;
    this.#directory = directory;
    this.#runs = runs;
    this.#tasks = tasks;
    this.#children = children;
    this.#allStuck = judgeStalls(
      exchange.location,
      (predicaments) => this.#verdict(predicaments),
      (error) => this.#resolve(error),
    );
  }

  keepAlive(): void {
    this.#ticker ??= setInterval(() => this.#tick(), TICK_MS);
  }

  stop(): void {
    clearInterval(this.#ticker);
    this.#ticker = undefined;
  }

  #tick(): void {
    const { location, unanswered } = this.#exchange;
    const predicaments = this.#directory.working ? undefined : this.#allStuck();
    // A pending `watch()` keeps the host alive only while some location can still make progress.
    const watching = unanswered > 0 && predicaments === undefined;
    if (location.waits === 0 && location.outbox.queuedBytes === 0 && !watching) this.stop();
    const hopeless = predicaments !== undefined && location.waits > 0 && hostIsIdle(this.#children);
    this.#hopelessTicks = hopeless ? this.#hopelessTicks + 1 : 0;
    if (!hopeless || this.#hopelessTicks < HOPELESS_TICKS) return;
    const error = deadlockError(predicaments, "idle, or waiting for a promise of its own", location.settings.debug);
    error.message += `\nThe host waits for ${[...new Set(location.describeWaits())].slice(0, 8).join(" and for ")}.`;
    this.#runs.fail(error);
    this.#tasks.failAll(error, true);
    this.#exchange.giveUpAll(error);
    for (const id of location.transport.hosts.keys()) this.#exchange.tell(this.#exchange.system(id), "deadlocked", []);
  }

  #verdict(predicaments: readonly Predicament[]): DeadlockError | undefined {
    this.#cycle = findCycle([
      ...predicaments.flatMap(({ dependencies }) => dependencies),
      ...this.#exchange.dependencies(),
    ]);
    if (this.#cycle !== undefined) {
      const lines = this.#cycle.flatMap(({ text }) => (text ? [`  ${text}`] : []));
      const remedy =
        "An actor handles one message at a time. Use tell for one of these calls, or spawn it as reentrant.";
      return new DeadlockError(["deadlock: actors wait for each other.", ...lines, remedy].join("\n"));
    }
    const inGang = ({ waits }: Predicament) => waits.length > 0 && !waits.some((wait) => wait.startsWith(ACTOR_WAIT));
    if (!this.#runs.active || (this.#directory.size > 0 && !predicaments.every(inGang))) return undefined;
    return deadlockError(predicaments, WAITS_ON_OWN_PROMISE, this.#exchange.location.settings.debug);
  }

  /** The calls of a ring are rejected, so its actors can go on. */
  #resolve(error: DeadlockError): void {
    if (this.#cycle === undefined) this.#runs.fail(error);
    for (const { on, text } of this.#cycle ?? []) {
      const [location, number] = on.split(":").map(Number);
      if (text) this.#exchange.tell(this.#exchange.system(location), "giveUp", [number, error]);
    }
  }
}
