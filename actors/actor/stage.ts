import { AsyncLocalStorage } from "node:async_hooks";
import type { Gang } from "../gang/gang";
import type { Switchboard } from "../gang/switchboard";
import { Source } from "../location/inbox";
import type { Dependency, Service } from "../location/location";
import { sendableFailure } from "../wire/copy";
import { Cell, type CellKeeper, type Traits } from "./cell";
import { CellContext, type Venue } from "./context";
import type { Courier } from "./durable/courier";
import type { DurableState } from "./durable/durable-state";
import { type Exchange, type Letter, labelOf, PULL, STOP, SYSTEM, type Wave } from "./exchange";
import { exportOf, type Module } from "./exports";
import { GroupGangs, type GroupName } from "./group-gangs";
import type { Departures } from "./group-roster";
import { turnAway } from "./handling";
import type { Condition } from "./names";
import { OldWorlds } from "./old-worlds";
import { Performer } from "./performer";
import type { RefMaker } from "./ref";
import type { Services } from "./results/effects";
import { Results } from "./results/results";
import { argumentsOf, type Recipe } from "./spawning";
import { Outlets } from "./streams/outlets";
import type { ActorContext, ActorHooks } from "./types";

const REMEMBERED_COMPLAINTS = 1000;

/** The actors of one location. The host calls `restore`, `start`, `halt`, `kill`, `fail` and `giveUp`. */
export class Stage implements CellKeeper, Venue, Service {
  readonly exchange: Exchange;
  readonly refs: RefMaker;
  readonly module: Module;
  readonly oldWorlds: OldWorlds;
  readonly results: Results;
  readonly #performer: Performer;
  readonly #cells = new Map<number, Cell>();
  readonly #handling = new AsyncLocalStorage<Letter | undefined>();
  readonly #gangs: GroupGangs;
  /** Calls that came before the host said which actors live here. */
  #early: Letter[] | undefined = [];
  #systemLetter: Letter | undefined;
  readonly #complaints = new Set<string>();
  /** Made for the first durable actor. */
  #courier: Courier | undefined;
  #lastTraits: Traits | undefined;
  #onEmpty: (() => void) | undefined;

  /** `server` answers the host's other calls. `services` are for the effects that run here. */
  constructor(board: Switchboard, refs: RefMaker, module: Module, server: object, services: Services | undefined) {
    this.oldWorlds = new OldWorlds(board);
    this.#gangs = new GroupGangs(board, refs.exchange, this.oldWorlds);
    this.refs = refs;
    this.module = module;
    this.exchange = refs.exchange;
    const { exchange } = this;
    const outlets = new Outlets(exchange, (error) => this.complain(error));
    this.results = new Results(board.location.id, outlets, services);
    this.#performer = new Performer(this.results, this);
    const puller = { [PULL]: () => outlets.pull(this.#systemLetter!) };
    board.location.services.push(this);
    exchange.current = () => this.#handling.getStore();
    exchange.describe = (letter) => labelOf(this.#cells.get(letter.actor) ?? exchange.system(), letter.method);
    exchange.onCancel = (source, number, actor) => this.#cells.get(actor)?.cancel(source, number);
    exchange.onLetter = (letter) => {
      if (letter.actor !== SYSTEM) return this.#deliver(letter);
      this.#systemLetter = letter;
      const servant = letter.method === PULL ? puller : letter.method in server ? server : this;
      this.#handling.run(undefined, () => exchange.serve(letter, servant));
    };
  }

  #deliver(letter: Letter): void {
    const cell = this.#cells.get(letter.actor);
    if (cell !== undefined) cell.deliver(letter);
    else if (this.#early !== undefined) this.#early.push(letter);
    else {
      this.#gangs.undelivered(letter);
      const what = letter.method === PULL ? "a stream" : `"${letter.method}"`;
      turnAway(this, `${what} of actor ${letter.actor}`, letter);
    }
  }

  /** Opens the mailboxes of the actors that died with this location's last process. They are started later. */
  restore(recipes: [id: number, recipe: Recipe][], departed: Departures): void {
    for (const [id, group] of departed) {
      this.#gangs.join(group);
      this.#gangs.leave(id, group);
    }
    for (const [id, recipe] of recipes) this.#open(id, recipe);
    const early = this.#early ?? [];
    this.#early = undefined;
    for (const letter of early) this.#deliver(letter);
  }

  #open(id: number, { type, group, reentrant, mailbox, spinLimit }: Recipe): Cell {
    const traits = { type, group, reentrant, mailbox, spinLimit };
    if (!Bun.deepEquals(traits, this.#lastTraits)) this.#lastTraits = traits;
    const cell = new Cell(this, id, this.#lastTraits!);
    this.#cells.set(id, cell);
    if (group !== undefined) this.#gangs.join(group);
    return cell;
  }

  start(id: number, recipe: Recipe): Promise<void> {
    const type = exportOf(this.module, recipe.type, "class") as new (...args: unknown[]) => ActorHooks;
    const cell = this.#cells.get(id) ?? this.#open(id, recipe);
    const create = () => new type(...argumentsOf(recipe, this.exchange.location.inbox));
    return cell.start({ ...this.#systemLetter!, actor: id, method: "onStart" }, create, recipe.durable !== undefined);
  }

  durableStateOf(cell: Cell, instance: object): DurableState {
    const { Courier } = require("./durable/courier") as typeof import("./durable/courier");
    const { DurableState } = require("./durable/durable-state") as typeof import("./durable/durable-state");
    this.#courier ??= new Courier(this.exchange);
    const onUnsaved = (error: unknown) => cell.instance === instance && cell.fail(error);
    return new DurableState(this.#courier, cell, instance, onUnsaved);
  }

  /** Removes an actor that has failed. */
  halt(id: number, cause: unknown): void {
    this.#cells.get(id)?.close(cause);
    this.#remove(id);
  }

  kill(id: number, error: Error): void {
    this.#cells.get(id)?.kill(error);
    this.#remove(id);
  }

  conditionOf(id: number): Condition {
    return this.#cells.get(id)?.condition ?? "ending";
  }

  /** A child's failure has escalated to this actor. */
  fail(id: number, error: unknown): void {
    this.#cells.get(id)?.fail(error);
  }

  giveUp(number: number, reason: unknown): void {
    this.exchange.giveUp(number, reason);
  }

  /** Resolves when every actor has handled its mailbox and stopped. */
  stopAll(): Promise<void> {
    return new Promise((resolve) => {
      this.#onEmpty = resolve;
      for (const cell of this.#cells.values()) {
        if (cell.suspended) this.halt(cell.id, undefined);
        else cell.deliver(this.ownLetter(cell, STOP, []));
      }
      if (this.#cells.size === 0) resolve();
    });
  }

  #remove(id: number): void {
    const group = this.#cells.get(id)?.group;
    if (group !== undefined) this.#gangs.leave(id, group);
    this.#cells.delete(id);
    if (this.#cells.size === 0) this.#onEmpty?.();
  }

  ownLetter({ id, location }: Cell, method: string, args: unknown[]): Letter {
    const [source, link] = [new Source(location), this.exchange.location.outbox.link(location)];
    const deaths = this.exchange.deaths();
    return {
      source,
      link,
      number: 0,
      oneWay: true,
      actor: id,
      method,
      args,
      deaths,
      wave: 0,
      ambient: undefined,
      bytes: 0,
      aborter: undefined,
    };
  }

  gangOf(group: GroupName): Gang {
    return this.#gangs.gangOf(group, this.exchange.current());
  }

  missed({ group }: Cell, letter: Letter): void {
    if (group !== undefined) this.#gangs.missed(group, letter);
  }

  /** Called by a group's other members. */
  waveFailed(group: GroupName, wave: Wave, reason: Error | undefined): void {
    if (this.#early !== undefined) this.#gangs.join(group);
    this.#gangs.waveFailed(group.name, wave, reason);
  }

  /** Called by the wave's caller. */
  waveLost(groupName: string, wave: Wave): void {
    this.#gangs.announce(groupName, wave);
  }

  groupEnded(name: string): void {
    this.#gangs.forget(name);
  }

  deadlocked(): void {
    for (const cell of this.#cells.values()) cell.deadlocked();
  }

  during<Result>(letter: Letter, body: () => Result): Result {
    return this.#handling.run(letter, body);
  }

  perform(cell: Cell, instance: object, letter: Letter): unknown {
    const work = () => this.#performer.perform(cell, instance, letter);
    const { spinLimit } = cell;
    if (spinLimit === undefined) return this.#handling.run(letter, work);
    return this.#handling.run(letter, () => this.#performer.limited(cell, letter, spinLimit, work));
  }

  settle(cell: Cell, letter: Letter, result: unknown): unknown {
    return this.#performer.settle(cell, letter, result);
  }

  contextOf(cell: Cell): ActorContext {
    return new CellContext(this, cell);
  }

  failed(cell: Cell, error: unknown): void {
    this.exchange.tell(this.exchange.system(), "failed", [cell.id, sendableFailure(error, cell.location)]);
  }

  async ended(cell: Cell): Promise<void> {
    // A pool that is closing forgets all its actors at once.
    if (this.#onEmpty === undefined) await this.exchange.ask(this.exchange.system(), "ended", [cell.id]);
    this.#remove(cell.id);
  }

  complain(error: unknown): void {
    this.exchange.tell(this.exchange.system(), "complain", [sendableFailure(error, this.exchange.location.id)]);
  }

  complainOnce(error: Error): void {
    if (this.#complaints.has(error.message)) return;
    if (this.#complaints.size >= REMEMBERED_COMPLAINTS) this.#complaints.clear();
    this.#complaints.add(error.message);
    this.complain(error);
  }

  dependencies(): Dependency[] {
    return [...this.#cells.values()].flatMap((cell) => cell.dependencies());
  }
}
