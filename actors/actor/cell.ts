import { ActorStoppedError, MailboxFullError } from "../base/errors";
import type { Dependency } from "../location/location";
import type { DurableState } from "./durable/durable-state";
import { type Address, keyOf, type Letter, labelOf, PULL, STOP } from "./exchange";
import { aborterOf, Overrun, type Returns, TASK, turnAway } from "./handling";
import { Mailbox } from "./mailbox";
import type { Condition } from "./names";
import type { Recipe } from "./spawning";
import type { ActorContext, ActorExit, ActorHooks } from "./types";

/** What a cell needs from its location. */
export interface CellKeeper extends Returns {
  /** Runs `body`, and all that it awaits, on behalf of a letter. */
  during<Result>(letter: Letter, body: () => Result): Result;
  /** Runs the actor's code for a letter. Gives the reply or a promise of it, or throws. */
  perform(cell: Cell, instance: object, letter: Letter): unknown;
  /** Runs what a hook has returned, if that is an effect. */
  settle(cell: Cell, letter: Letter, result: unknown): unknown;
  contextOf(cell: Cell): ActorContext;
  durableStateOf(cell: Cell, instance: object): DurableState;
  ownLetter(cell: Cell, method: string, args: unknown[]): Letter;
  /** Called when the actor has thrown while handling a letter, or will not finish handling it. */
  missed(cell: Cell, letter: Letter): void;
  /** The host decides what follows. */
  failed(cell: Cell, error: unknown): void;
  ended(cell: Cell): Promise<void>;
  /** An error that no caller will see. */
  complain(error: unknown): void;
}

/** The part of its recipe that a cell keeps. A crowd of like actors shares one. */
export type Traits = Pick<Recipe, "type" | "group" | "reentrant" | "mailbox" | "spinLimit">;

const LIFE_OVER = new AbortController();
LIFE_OVER.abort();

/** Letters that a full mailbox still takes. */
const UNCOUNTED = [STOP, TASK, PULL];

/** One actor at its location: its instance, which a restart replaces, and its mailbox, which a restart keeps. */
export class Cell implements Address {
  readonly id: number;
  /** Undefined before it has started, and from a failure to the restart. */
  instance: ActorHooks | undefined;
  /** How often it has been started. */
  lives = 0;
  readonly #keeper: CellKeeper;
  readonly #traits: Traits;
  /** Both exist only while they hold something, as most actors are idle. */
  #mailbox: Mailbox | undefined;
  #running: Set<Letter> | undefined;
  /** While it starts: the failures that have escalated to it meanwhile. */
  #earlyFailures: unknown[] | undefined;
  #durable: DurableState | undefined;
  #life: AbortController | undefined;
  #closed = false;
  #stopAsked = false;
  #overflowing = false;
  #draining = false;

  constructor(keeper: CellKeeper, id: number, traits: Traits) {
    this.#keeper = keeper;
    this.id = id;
    this.#traits = traits;
  }

  get location(): number {
    return this.#keeper.exchange.location.id;
  }

  get type(): string {
    return this.#traits.type;
  }

  get group(): Traits["group"] {
    return this.#traits.group;
  }

  get spinLimit(): number | undefined {
    return this.#traits.spinLimit;
  }

  get groupName(): string | undefined {
    return this.group?.name;
  }

  /** It waits for the host to restart or halt it. */
  get suspended(): boolean {
    return this.instance === undefined && this.#running === undefined && !this.#closed;
  }

  get condition(): Condition {
    if (this.#closed || this.#stopAsked) return "ending";
    return this.instance === undefined ? "down" : "running";
  }

  /** Aborted when the present instance stops or fails. */
  get lifetime(): AbortSignal {
    this.#life ??= new AbortController();
    return this.#life.signal;
  }

  #endLife(): void {
    const life = this.#life;
    this.#life = LIFE_OVER;
    life?.abort();
  }

  async start(letter: Letter, create: () => ActorHooks, isDurable: boolean): Promise<void> {
    this.#life = undefined;
    this.lives++;
    this.#begin(letter);
    const failures: unknown[] = [];
    this.#earlyFailures = failures;
    try {
      const instance = await this.#keeper.during(letter, async () => {
        const created = create();
        const settle = (result: unknown) => this.#keeper.settle(this, letter, result);
        this.#durable = isDurable ? this.#keeper.durableStateOf(this, created) : undefined;
        if (isDurable) await this.#durable!.restore(settle);
        await settle(created.onStart?.(this.#keeper.contextOf(this)));
        if (isDurable) await this.#durable!.save();
        // Boxed, since an actor with a `then` method would be taken for a promise.
        return [created];
      });
      this.instance = instance[0];
    } finally {
      if (this.instance === undefined) this.#endLife();
      this.#earlyFailures = undefined;
      this.#running?.delete(letter);
      if (failures.length > 0) this.fail(failures[0]);
      this.#end(letter);
    }
  }

  deliver(letter: Letter): void {
    if (this.#closed) this.turnAway(letter);
    else if (this.#mailbox === undefined && this.#mayStart(letter)) {
      this.#overflowing = false;
      this.#handle(letter);
    } else if ((this.#mailbox?.size ?? 0) >= this.#traits.mailbox && !UNCOUNTED.includes(letter.method)) {
      this.#overflow(letter);
    } else {
      if (letter.method === STOP) this.#stopAsked = true;
      this.#mailbox ??= new Mailbox();
      this.#mailbox.push(letter);
    }
  }

  #mayStart(letter: Letter): boolean {
    if (this.instance === undefined) return false;
    return this.#running === undefined || (this.#traits.reentrant && letter.method !== STOP);
  }

  #overflow(letter: Letter): void {
    this.#keeper.missed(this, letter);
    const full = `the mailbox already holds ${this.#traits.mailbox} messages, its limit`;
    const label = labelOf(this, letter.method);
    if (!letter.oneWay) this.#keeper.exchange.refuse(letter, new MailboxFullError(`${label} was refused: ${full}`));
    else if (!this.#overflowing) {
      this.#overflowing = true;
      this.#keeper.complain(new MailboxFullError(`tells are being dropped, starting with ${label}: ${full}`));
    }
  }

  #handle(letter: Letter): void {
    if (letter.method === STOP) {
      this.#stop(letter);
      return;
    }
    const instance = this.instance!;
    let result: unknown;
    try {
      result = this.#keeper.perform(this, instance, letter);
    } catch (error) {
      this.#threw(instance, letter, error);
      return;
    }
    if (!(result instanceof Promise)) {
      this.#returned(instance, letter, result);
      return;
    }
    this.#begin(letter);
    result
      .then(
        (value) => this.#returned(instance, letter, value),
        (error) => this.#threw(instance, letter, error),
      )
      .then(() => this.#end(letter));
  }

  #begin(letter: Letter): void {
    this.#running ??= new Set();
    this.#running.add(letter);
  }

  #end(letter: Letter): void {
    this.#running?.delete(letter);
    if (this.#running?.size === 0) this.#running = undefined;
    this.#drain();
  }

  #drain(): void {
    if (this.#draining) return;
    this.#draining = true;
    for (let next = this.#mailbox?.first; next !== undefined && this.#mayStart(next); next = this.#mailbox?.first) {
      this.#mailbox!.shift();
      this.#handle(next);
    }
    if (this.#mailbox?.size === 0) {
      this.#mailbox = undefined;
      this.#overflowing = false;
    }
    this.#draining = false;
  }

  #returned(instance: ActorHooks, letter: Letter, value: unknown): void {
    if (this.#durable === undefined) this.#keeper.exchange.answer(letter, value);
    else if (instance === this.instance) this.#durable.answer(letter, value);
  }

  #threw(instance: ActorHooks, letter: Letter, error: unknown): void {
    this.#keeper.missed(this, letter);
    const livesOn = !letter.oneWay && !(error instanceof Overrun);
    if (livesOn && this.#durable !== undefined && instance === this.instance) this.#durable.refuse(letter, error);
    else this.#keeper.exchange.refuse(letter, error);
    if (livesOn) return;
    if (instance === this.instance) this.fail(error);
    else if (!letter.aborter?.signal.aborted || error !== letter.aborter.signal.reason) this.#keeper.complain(error);
  }

  /** Suspends the actor until the host restarts or halts it. */
  async fail(error: unknown): Promise<void> {
    this.#earlyFailures?.push(error);
    if (this.instance === undefined) return;
    const interrupted = this.#running ?? [];
    // onStop runs as a letter, so that the search for deadlocked rings of calls sees it.
    const hook = this.#keeper.ownLetter(this, "onStop", []);
    this.#running = new Set([hook]);
    for (const letter of interrupted) this.#interrupt(letter, error);
    await this.#retire(hook, { reason: "failed", error });
    this.#keeper.failed(this, error);
    this.#end(hook);
  }

  /** Ends it at once. Its `onStop` is begun, and not waited for. */
  kill(error: Error): void {
    for (const letter of this.#running ?? []) this.#interrupt(letter, error);
    this.close(error);
    this.#retire(this.#keeper.ownLetter(this, "onStop", []), { reason: "failed", error });
  }

  /** A failed instance gets no more messages, so a call that it was still handling might never finish. */
  #interrupt(letter: Letter, cause: unknown): void {
    this.#keeper.missed(this, letter);
    const error = new ActorStoppedError(`${labelOf(this, letter.method)} was cut short: the actor failed`, { cause });
    this.#keeper.exchange.refuse(letter, error);
    letter.number = 0;
    aborterOf(letter).abort(error);
  }

  async #retire(letter: Letter, exit: ActorExit): Promise<void> {
    const instance = this.instance;
    this.instance = undefined;
    this.#endLife();
    try {
      await this.#keeper.during(letter, () => this.#keeper.settle(this, letter, instance?.onStop?.(exit)));
      if (this.#durable !== undefined && exit.reason === "stopped") await this.#durable.save();
    } catch (error) {
      this.#keeper.complain(error);
    }
    // The host must have every state that was answered for, before it lets another instance load one.
    if (this.#durable !== undefined) await this.#durable.settled();
  }

  async #stop(letter: Letter): Promise<void> {
    this.close();
    await this.#retire(letter, { reason: "stopped" });
    await this.#keeper.ended(this);
    this.#keeper.exchange.answer(letter, undefined);
  }

  /** Rejects the letters in the mailbox, and all that come later. */
  close(cause?: unknown): void {
    this.#closed = true;
    this.#endLife();
    const letters: Letter[] = [];
    while (this.#mailbox?.first !== undefined) letters.push(this.#mailbox.shift()!);
    this.#mailbox = undefined;
    for (const letter of letters) this.#keeper.missed(this, letter);
    const firstTell = letters.find((letter) => letter.oneWay && letter.method !== STOP && letter.method !== TASK);
    for (const letter of letters) if (!letter.oneWay || letter === firstTell) this.turnAway(letter, cause);
  }

  turnAway(letter: Letter, cause?: unknown): void {
    this.#keeper.missed(this, letter);
    turnAway(this.#keeper, labelOf(this, letter.method), letter, cause);
  }

  /** Called when the sender has given up a call. */
  cancel(source: number, number: number): void {
    const waiting = this.#mailbox?.withdraw(source, number);
    if (waiting !== undefined) {
      this.#keeper.missed(this, waiting);
      this.#drain();
      return;
    }
    const running = this.#running?.values().find((letter) => letter.source.id === source && letter.number === number);
    if (running === undefined) return;
    this.#keeper.missed(this, running);
    aborterOf(running).abort();
  }

  /** The whole pool is stuck, so a call to the group that is being handled will never finish. */
  deadlocked(): void {
    for (const letter of this.#running ?? []) this.#keeper.missed(this, letter);
  }

  /** A letter in the mailbox waits for those that are being handled. */
  dependencies(): Dependency[] {
    const running = [...(this.#running ?? [])].map((letter) => keyOf(letter, this.location));
    return (this.#mailbox?.toArray() ?? [])
      .filter((letter) => letter.number !== 0)
      .flatMap((letter) => running.map((on) => ({ waiting: keyOf(letter, this.location), on })));
  }
}
