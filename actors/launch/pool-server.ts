import type { Ambient } from "../actor/ambient";
import { LocalActors } from "../actor/context";
import { Exchange } from "../actor/exchange";
import { type ExportedFunction, Exports, type Module } from "../actor/exports";
import { RefMaker } from "../actor/ref";
import { ProgramFailedError } from "../actor/results/failure";
import { type BuiltLayer, buildLayers } from "../actor/results/location-layer";
import { RUN_SETTING } from "../actor/results/results";
import { Stage } from "../actor/stage";
import { ACTORS } from "../actor/system";
import { ArgumentError, DisposedError } from "../base/errors";
import { makeInterrupter } from "../base/interrupt";
import { World } from "../gang/program";
import type { Switchboard } from "../gang/switchboard";
import { ANY_SOURCE } from "../location/matcher";
import { type NearHost, serveTasks } from "../tasks/worker";
import { sendableFailure } from "../wire/copy";
import { plainParameters, useCallInstead } from "./plain-function";
import type { Served } from "./ticket";

type Loaded = { readonly module: Module; readonly layer: BuiltLayer | undefined } | { readonly error: unknown };

/** A location of a pool. It sets up actors and tasks, and itself answers the host about runs and about the process. */
export class PoolServer {
  readonly closed = Promise.withResolvers<void>();
  readonly #board: Switchboard;
  readonly #stage: Stage;
  readonly #exports: Exports;
  readonly #layer: BuiltLayer | undefined;
  /** Receives that a run has left waiting, and that were warned of. */
  readonly #leftOver = new WeakSet<object>();
  #world: World | undefined;
  #running: World | undefined;

  /** Throws the error of a module that did not load. `near` is undefined in a pool over MPI. */
  constructor(
    board: Switchboard,
    { pool }: Served,
    loaded: Loaded,
    near: (NearHost & { deaths(): number }) | undefined,
  ) {
    if ("error" in loaded) throw loaded.error;
    const { location } = board;
    const refs = new RefMaker(new Exchange(location, near?.deaths ?? (() => 0)), pool);
    this.#board = board;
    this.#layer = loaded.layer;
    location.standingBy = true;
    this.#stage = new Stage(board, refs, loaded.module, this, loaded.layer?.services);
    this.#exports = new Exports(loaded.module, this.#stage.results);
    location.storage.reset(ACTORS, new LocalActors(this.#stage));
    serveTasks({ location, exports: this.#exports, near, interrupt: near ? undefined : makeInterrupter() });
  }

  ready(): void {}

  async run(worldName: string, name: string, args: unknown[], ambient: Ambient | undefined): Promise<unknown> {
    const program = this.#exports.functionNamed(name);
    if (this.#world?.state.path !== worldName) this.#world = new World(this.#board, worldName);
    const world = this.#world;
    const { location } = this.#board;
    this.#running = world;
    location.standingBy = false;
    try {
      const result = await world.run(() => this.#perform(world, name, program, args, ambient));
      this.#warnOfReceives(world, name);
      return world.gang.rank === 0 ? result : undefined;
    } catch (error) {
      const mistaken = error instanceof TypeError && location.id === 0 && plainParameters(program) !== undefined;
      if (mistaken) console.warn(`paragang: ${useCallInstead(name)}`);
      throw error;
    } finally {
      if (this.#running === world) this.#running = undefined;
      location.standingBy = this.#running === undefined;
      location.probe.progressDone();
    }
  }

  async #perform(world: World, name: string, program: ExportedFunction, args: unknown[], ambient: Ambient | undefined) {
    const { gang, state } = world;
    const { exchange, results } = this.#stage;
    const { id, storage, transport } = exchange.location;
    const reading = () => ({ reader: transport.locations, label: name });
    const invocation = { signal: gang.signal, ambient, gang, reading };
    storage.reset(RUN_SETTING, { services: results.services, ambient });
    state.onMismatch = undefined;
    try {
      return await gang.span(name, () => results.settle(program(gang, ...args), invocation));
    } catch (error) {
      // The others may be in a collective that this location has left out, which must not end its process.
      state.onMismatch = (mismatch) => {
        exchange.tell(exchange.system(), "runFailed", [state.path, sendableFailure(mismatch, id)]);
        this.#stage.oldWorlds.giveUp(state, mismatch);
      };
      if (!(error instanceof ProgramFailedError)) throw error;
      await exchange.ask(exchange.system(), "runDeclined", [state.path, sendableFailure(error, id), id]);
      return undefined;
    }
  }

  /** Such a receive stays posted, since a later run may mean to await it. */
  #warnOfReceives({ state }: World, name: string): void {
    const { exchange } = this.#stage;
    const left = state.messages.waiters().filter((waiter) => !this.#leftOver.has(waiter));
    for (const waiter of left) this.#leftOver.add(waiter);
    if (left.length === 0) return;
    const { source, tag, site } = left[0]!;
    const from = source === ANY_SOURCE ? "any rank" : `rank ${source}`;
    const more = left.length > 1 ? ` and ${left.length - 1} more` : "";
    const line = `the run of ${name} ended at location ${exchange.location.id} with a receive from ${from} with tag ${tag}${site}${more} still waiting`;
    console.warn(`paragang: ${line}, which will take a message of a later run. Await it, or give it a signal.`);
    exchange.tell(exchange.system(), "leftOver", [line]);
  }

  /** Refuses a run whose function is missing, or has no parameter for the gang. */
  check(name: string, argumentCount: number): void {
    const program = this.#exports.functionNamed(name);
    if (program.length > argumentCount) return;
    if ((plainParameters(program) ?? Number.POSITIVE_INFINITY) <= argumentCount)
      throw new ArgumentError(useCallInstead(name));
  }

  /** Makes a failure that surfaced outside the program's own code the failure of the run, if there is one. */
  absorb(error: unknown): boolean {
    if (this.#running === undefined) return false;
    const { exchange } = this.#stage;
    const failure = sendableFailure(error, exchange.location.id);
    exchange.tell(exchange.system(), "runFailed", [this.#running.state.path, failure]);
    return true;
  }

  abandon(worldName: string): void {
    const world = this.#board.location.gangs.byPath(worldName);
    this.#stage.oldWorlds.giveUp(world, new DisposedError("the pool has given up this run"));
  }

  async stopActors(): Promise<void> {
    const stage = this.#stage;
    await stage.stopAll();
    await stage.results.outlets.closeAll();
    await this.#layer?.release().catch((error) => stage.complain(error));
  }

  async quit(): Promise<void> {
    const { location } = this.#board;
    location.outbox.flush();
    await location.sent();
    this.closed.resolve();
  }
}

/** Bun keeps the place of a syntax error in fields that would not reach the host. */
function loadError(url: string, thrown: unknown): Error {
  const first = thrown instanceof AggregateError ? thrown.errors[0] : thrown;
  if (first instanceof BuildMessage && first.position) {
    const { file, line, column } = first.position;
    return new SyntaxError(`${file}:${line}:${column}: ${first.message}`);
  }
  return thrown instanceof Error ? thrown : new Error(`cannot load ${url}: ${thrown}`);
}

/** Call it before any message is read, since messages may hold instances of the classes that the module registers. */
export async function loadModule(url: string, location: number): Promise<Loaded> {
  try {
    const module: Module = await import(url);
    return { module, layer: await buildLayers(module, location) };
  } catch (error) {
    return { error: loadError(url, error) };
  }
}
