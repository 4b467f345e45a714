import { findCycle } from "../actor/cycles";
import type { Directory } from "../actor/directory";
import { ACTOR_WAIT, type Exchange } from "../actor/exchange";
import { DeadlockError } from "../base/errors";
import type { Dependency } from "../location/location";
import { deadlockError, type Predicament, WAITS_ON_OWN_PROMISE } from "./deadlock-report";
import type { Runs } from "./runs";
import { judgeStalls } from "./stall-watch";

const TICK_MS = 200;

/**
 * Keeps the host alive while it waits for its pool, and finds deadlocks there. Stuck locations are not always
 * deadlocked, since the host may yet call an actor and free them. They are if actors wait for each other in a ring,
 * if a run waits with no actor involved, or if the host's own event loop has run dry too.
 */
export class PoolWatch {
  readonly #exchange: Exchange;
  readonly #directory: Directory;
  readonly #runs: Runs;
  readonly #allStuck: () => Predicament[] | undefined;
  #cycle: Dependency[] | undefined;
  #ticker: Timer | undefined;

  constructor(exchange: Exchange, directory: Directory, runs: Runs) {
    this.#exchange = exchange;
    this.#directory = directory;
    this.#runs = runs;
    this.#allStuck = judgeStalls(
      exchange.location,
      (predicaments) => this.#verdict(predicaments),
      (error) => this.#resolve(error),
    );
    // Each pool adds a listener, and a host may hold many pools.
    process.setMaxListeners(process.getMaxListeners() + 1);
    process.on("beforeExit", this.#onDry);
  }

  keepAlive(): void {
    this.#ticker ??= setInterval(() => {
      if (!this.#awaited || this.#hopeless()) this.#stopTicking();
    }, TICK_MS);
  }

  stop(): void {
    this.#stopTicking();
    process.off("beforeExit", this.#onDry);
    process.setMaxListeners(process.getMaxListeners() - 1);
  }

  #stopTicking(): void {
    clearInterval(this.#ticker);
    this.#ticker = undefined;
  }

  get #awaited(): boolean {
    return this.#exchange.unanswered > 0 || this.#exchange.location.outbox.queuedBytes > 0;
  }

  #hopeless(): Predicament[] | undefined {
    return this.#directory.pendingRestarts === 0 ? this.#allStuck() : undefined;
  }

  readonly #onDry = (): void => {
    const { location } = this.#exchange;
    const predicaments = this.#hopeless();
    if (!this.#awaited) return;
    if (predicaments === undefined || this.#verdict(predicaments) !== undefined) this.keepAlive();
    else if (location.waits > 0) {
      const error = deadlockError(predicaments, "idle, or waiting for a promise of its own", location.settings.debug);
      error.message += `\nThe host waits for ${[...new Set(location.describeWaits())].slice(0, 8).join(" and for ")}.`;
      this.#runs.fail(error);
      this.#exchange.rejectAll(() => error);
      this.keepAlive();
    }
  };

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
