import { checkFunction, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import type { Gang } from "../gang/gang";
import type { LocationInfo } from "../location/location";
import type { Cell } from "./cell";
import { type Exchange, type Letter, STOP } from "./exchange";
import type { Module } from "./exports";
import type { GroupName } from "./group-gangs";
import { aborterOf, TASK } from "./handling";
import type { RefMaker } from "./ref";
import { Spawner } from "./spawning";
import { startTimer } from "./timers";
import type { ActorContext, ActorExit, ActorGroup, ActorRef, Actors, ActorTimer } from "./types";

/** What an actor's context needs from its location. */
export interface Venue {
  readonly exchange: Exchange;
  readonly refs: RefMaker;
  readonly module: Module;
  gangOf(group: GroupName): Gang;
  ownLetter(cell: Cell, method: string, args: unknown[]): Letter;
}

/** Starts and finds actors from inside a location. */
export class LocalActors implements Actors {
  protected readonly stage: Venue;
  readonly #parent: number | undefined;

  constructor(stage: Venue, parent?: number) {
    this.stage = stage;
    this.#parent = parent;
  }

  #exportName(type: unknown): string {
    const name = Object.keys(this.stage.module).find((key) => this.stage.module[key] === type);
    if (name !== undefined) return name;
    throw new ArgumentError(`${show(type)} cannot be spawned, since the pool's module does not export it`);
  }

  async spawn<Actor>(type: unknown, options?: object): Promise<ActorRef<Actor>> {
    return new Spawner(this.stage.refs, this.#parent).spawn(this.#exportName(type), options);
  }

  async spawnGroup<Actor>(type: unknown, options?: object): Promise<ActorGroup<Actor>> {
    return new Spawner(this.stage.refs, this.#parent).spawnGroup(this.#exportName(type), options);
  }

  lookup<Actor>(name: string): Promise<ActorRef<Actor> | undefined> {
    return new Spawner(this.stage.refs).lookup(name);
  }
}

export class CellContext extends LocalActors implements ActorContext {
  readonly #cell: Cell;
  /** Which of the cell's instances this context belongs to. */
  readonly #life: number;

  constructor(stage: Venue, cell: Cell) {
    super(stage, cell.id);
    this.#cell = cell;
    this.#life = cell.lives;
  }

  get self(): ActorRef<unknown> {
    return this.stage.refs.ref(this.#cell);
  }

  get location(): LocationInfo {
    return this.stage.exchange.location.info;
  }

  get signal(): AbortSignal {
    const letter = this.stage.exchange.current();
    return (letter === undefined ? new AbortController() : aborterOf(letter)).signal;
  }

  get lifetime(): AbortSignal {
    return this.#cell.lives === this.#life ? this.#cell.lifetime : AbortSignal.abort();
  }

  get gang(): Gang {
    const { group, type } = this.#cell;
    if (group !== undefined) return this.stage.gangOf(group);
    throw new ArgumentError(`this ${type} has no gang, since it was not started by spawnGroup`);
  }

  watch<Other>(other: ActorRef<Other>, handler: (exit: ActorExit) => unknown): void {
    checkFunction("watch: the handler", handler);
    if (typeof other?.watch !== "function") {
      throw new ArgumentError(`watch takes a reference to one actor; got ${show(other)}`);
    }
    const { lifetime } = this;
    // After a restart the handler belongs to an instance that is gone.
    const deliver = (exit: ActorExit) => this.#post(() => (lifetime.aborted ? undefined : handler(exit)));
    other
      .with({ signal: lifetime })
      .watch()
      .then(deliver, () => {});
  }

  setTimeout(handler: () => unknown, milliseconds: number): ActorTimer {
    return startTimer("setTimeout", handler, milliseconds, this.lifetime, (task) => this.#post(task));
  }

  setInterval(handler: () => unknown, milliseconds: number): ActorTimer {
    return startTimer("setInterval", handler, milliseconds, this.lifetime, (task) => this.#post(task));
  }

  #post(task: () => unknown): void {
    this.#cell.deliver(this.stage.ownLetter(this.#cell, TASK, [task]));
  }

  stop(): void {
    this.stage.exchange.tell(this.#cell, STOP, []);
  }
}
