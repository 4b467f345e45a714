import * as Effect from "effect/Effect";
import * as Random from "effect/Random";
import { checkFunction, checkInteger, checkOptions, show } from "../base/checks";
import { ArgumentError, LocationLostError } from "../base/errors";
import { seededRandom } from "../base/random";
import { type Program, World } from "../gang/program";
import { Switchboard } from "../gang/switchboard";
import { acquireLocation, type Location } from "../location/location";
import { RUNTIME_OPTIONS, type RuntimeOptions, resolveSettings } from "../location/settings";
import { SimulatedNetwork } from "../transport/simulated";
import { TransportService } from "../transport/transport";
import { deadlockError, hangNotice, predicamentOf, WAITS_ON_OWN_PROMISE } from "./deadlock-report";
import { describeWork, pendingWork, workSoFar } from "./pending-work";
import { awaited, runScoped } from "./run-scoped";
import { Scheduler, SimulatedDriver } from "./scheduler";

export interface SimulateOptions extends RuntimeOptions {
  /** From 1 to 4096. Default 4. */
  locations?: number;
  /** Decides every delay and interleaving. Default 0. */
  seed?: number;
  /** Spreads the locations over this many pretended hosts, in blocks. Default 1. */
  hosts?: number;
  /** The chance, at each step of a location, that it then stands still while the others take up to 1000 steps. */
  stalls?: number;
  /** The chance, at each step of a location, that it dies, which ends the run with a LocationLostError. */
  deaths?: number;
}

export const SIMULATE_OPTIONS = ["locations", "seed", "hosts", "stalls", "deaths", ...RUNTIME_OPTIONS];

const LONGEST_STALL = 1000;
const CHECK_EVERY_MS = 20;
/** Quiet checks in a row that make a deadlock: more if a timer from before the run might still wake it. */
const QUIET_CHECKS = { usual: 5, withOlderTimers: 150 };

function checkChance(name: string, chance: unknown = 0): number {
  if (typeof chance === "number" && chance >= 0 && chance <= 1) return chance;
  throw new ArgumentError(`simulate: ${name} must be a chance from 0 to 1; got ${show(chance)}`);
}

/**
 * Runs a program on many locations inside this process, and resolves to each location's return value. It rejects with
 * the first failure. A seed replays a run exactly, unless the program itself uses timers, I/O or `Math.random`.
 */
export async function simulate<Result>(program: Program<Result>, options: SimulateOptions = {}): Promise<Result[]> {
  checkFunction("simulate: the program", program);
  checkOptions("simulate", options, SIMULATE_OPTIONS);
  const size = checkInteger("simulate: locations", options.locations ?? 4, 1, 4096);
  const hosts = checkInteger("simulate: hosts", options.hosts ?? 1, 1, size);
  const seed = checkInteger("simulate: seed", options.seed ?? 0, Number.MIN_SAFE_INTEGER);
  const faults = { stalls: checkChance("stalls", options.stalls), deaths: checkChance("deaths", options.deaths) };
  const settings = resolveSettings(options);
  const random = seededRandom(seed);
  const hostOf = Array.from({ length: size }, (_, id) => Math.floor((id * hosts) / size));
  const run = new Simulation<Result>(new SimulatedNetwork(hostOf, random), faults);

  const simulation = Effect.gen(function* () {
    for (const transport of run.network.endpoints) {
      const acquire = acquireLocation(
        settings,
        (error) => run.fail(error, transport.id),
        (location) => run.drive(location),
      );
      const { location } = yield* Effect.provideService(acquire, TransportService, transport);
      run.boards.push(new Switchboard(location, { watchCollector: false }));
    }
    return yield* awaited(() => run.execute(program));
  });
  const nextIntUnsafe = () => Math.floor((2 * random() - 1) * Number.MAX_SAFE_INTEGER);
  return runScoped(Effect.provideService(simulation, Random.Random, { nextDoubleUnsafe: random, nextIntUnsafe }));
}

class Simulation<Result> {
  readonly network: SimulatedNetwork;
  readonly boards: Switchboard[] = [];
  readonly #scheduler: Scheduler;
  readonly #olderWork = workSoFar();
  #unfinished: number;
  #hasSpoken = false;
  #failure: { error: unknown } | undefined;

  constructor(network: SimulatedNetwork, { stalls, deaths }: { stalls: number; deaths: number }) {
    this.network = network;
    this.#unfinished = network.endpoints.length;
    this.#scheduler = new Scheduler(network);
    this.#scheduler.beforeStep = (driver) => {
      if (stalls > 0 && network.random() < stalls) {
        driver.stalledUntil = this.#scheduler.ticks + network.random() * LONGEST_STALL;
      }
      if (deaths > 0 && network.random() < deaths) {
        const { id } = driver.location;
        this.fail(new LocationLostError(`location ${id} was killed by the simulator at its step ${driver.steps}`), id);
      }
    };
  }

  fail(error: unknown, location?: number): void {
    if (this.#failure !== undefined) return;
    if (location !== undefined && error instanceof Error && !("location" in error))
      Reflect.set(error, "location", location);
    this.#failure = { error };
    this.#scheduler.onWork?.();
  }

  drive(location: Location): SimulatedDriver {
    return new SimulatedDriver(this.#scheduler, location);
  }

  async execute(program: Program<Result>): Promise<Result[]> {
    const results: Result[] = [];
    this.boards.forEach(async (board, id) => {
      try {
        // The first step starts the program, so locations also start in an order that the seed picks.
        await board.location.driver.breathe();
        results[id] = await new World(board).run(program);
        this.#unfinished--;
        this.#scheduler.onWork?.();
      } catch (error) {
        this.fail(error, id);
      }
    });
    while (this.#failure === undefined && this.#unfinished > 0) {
      this.#scheduler.advance();
      await new Promise(setImmediate);
      if (this.#stuck) await this.#awaitOutsideWork();
    }
    if (this.#failure !== undefined) throw this.#failure.error;
    return results;
  }

  get #stuck(): boolean {
    return this.#scheduler.idle && this.#failure === undefined && this.#unfinished > 0;
  }

  #noticeHang(waited: number, pending: [unknown, string][]): void {
    const { settings } = this.boards[0]!.location;
    if (this.#hasSpoken || waited < settings.hangNotice) return;
    if (this.boards.some(({ location }) => location.waits === 0)) return;
    this.#hasSpoken = true;
    // The locations share one event loop, so nothing tells whose timer it is.
    const keptAliveBy = describeWork(pending.filter(([work]) => !this.#olderWork.has(work)));
    console.warn(
      hangNotice(
        this.boards.map((board) => ({ ...predicamentOf(board), keptAliveBy })),
        settings,
      ),
    );
  }

  /** Nothing is left to simulate: waits for a timer or I/O of the program's, or else declares a deadlock. */
  async #awaitOutsideWork(): Promise<void> {
    await new Promise(setImmediate);
    const since = performance.now();
    for (let checks = 0, quiet = 0; this.#stuck; checks++) {
      if (checks === 1) for (const { post } of this.boards) post.stalled();
      if (!this.#stuck) return;
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, CHECK_EVERY_MS);
        this.#scheduler.onWork = () => {
          clearTimeout(timer);
          resolve();
        };
      });
      this.#scheduler.onWork = undefined;
      if (!this.#stuck) return;
      await new Promise(setImmediate);
      const pending = [...pendingWork()];
      quiet = pending.every(([work]) => this.#olderWork.has(work)) ? quiet + 1 : 0;
      const olderTimers = pending.some(([, type]) => type !== "Promise");
      const { debug, diagnose } = this.boards[0]!.location.settings;
      if (diagnose && this.#stuck) this.#noticeHang(performance.now() - since, pending);
      if (diagnose && this.#stuck && quiet >= (olderTimers ? QUIET_CHECKS.withOlderTimers : QUIET_CHECKS.usual)) {
        const heldUp = this.boards.filter(({ location }) => location.runqueue.hasHeldUp);
        for (const { location } of heldUp) location.runqueue.overtake();
        if (heldUp.length === 0) this.fail(deadlockError(this.boards.map(predicamentOf), WAITS_ON_OWN_PROMISE, debug));
      }
    }
  }
}
