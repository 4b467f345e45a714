import type { Driver } from "../location/endpoint";
import type { Location } from "../location/location";
import type { SimulatedNetwork, SimulatedTransport } from "../transport/simulated";

/** How often a location gives up a turn that it was picked for. Each location draws one of these. */
const LAZINESS = [0, 0, 0.5, 0.8];
/** How often a call that is done at once lets others run first. */
const PAUSE_RATE = 1 / 8;

/** Drives one simulated location. */
export class SimulatedDriver implements Driver {
  steps = 0;
  /** The tick until which it stands still. */
  stalledUntil = 0;
  listed = false;
  readonly laziness: number;
  readonly location: Location;
  readonly #scheduler: Scheduler;
  #nextStep: PromiseWithResolvers<void> | undefined;

  constructor(scheduler: Scheduler, location: Location) {
    this.#scheduler = scheduler;
    this.location = location;
    this.laziness = scheduler.network.pick(LAZINESS);
    location.transport.arm(() => this.wake());
  }

  wake(): void {
    this.#scheduler.enlist(this);
  }

  pause(): Promise<void> | undefined {
    return this.#scheduler.network.random() < PAUSE_RATE ? this.breathe() : undefined;
  }

  breathe(): Promise<void> {
    this.location.proceed();
    this.#nextStep ??= Promise.withResolvers();
    return this.#nextStep.promise;
  }

  stop(): void {
    this.location.transport.disarm();
  }

  /** Says whether any of the program may have been resumed. */
  step(): boolean {
    const waiting = this.#nextStep;
    this.#nextStep = undefined;
    const moved = this.location.step();
    if (moved || (this.location.transport as SimulatedTransport).delayed) this.wake();
    waiting?.resolve();
    return moved || waiting !== undefined;
  }
}

/** Picks which location steps next, from the network's random stream alone. */
export class Scheduler {
  readonly network: SimulatedNetwork;
  ticks = 0;
  /** Called before each step. */
  beforeStep: ((driver: SimulatedDriver) => void) | undefined;
  /** Called when a location becomes runnable. */
  onWork: (() => void) | undefined;
  readonly #runnable: SimulatedDriver[] = [];

  constructor(network: SimulatedNetwork) {
    this.network = network;
  }

  enlist(driver: SimulatedDriver): void {
    if (driver.listed) return;
    driver.listed = true;
    this.#runnable.push(driver);
    this.onWork?.();
  }

  get idle(): boolean {
    return this.#runnable.length === 0;
  }

  /**
   * Steps locations until some of the program is to be resumed. Several may step first, but none twice, so each sees
   * its own code run between its steps, as in a process.
   */
  advance(): void {
    const runnable = this.#runnable;
    const resumed = new Set<SimulatedDriver>();
    while (runnable.length > 0) {
      const index = Math.floor(this.network.random() * runnable.length);
      const driver = runnable[index]!;
      if (resumed.has(driver)) return;
      if (++this.ticks < driver.stalledUntil || this.network.random() < driver.laziness) continue;
      runnable[index] = runnable.at(-1)!;
      runnable.pop();
      driver.listed = false;
      driver.steps++;
      this.beforeStep?.(driver);
      if (driver.step()) resumed.add(driver);
    }
  }
}
