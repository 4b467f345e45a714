import { ActorStoppedError, MailboxFullError } from "../base/errors";
import { Fifo } from "../base/fifo";
import { methodOf, missingMethod } from "../gang/executor";
import type { Dependency } from "../location/location";
import { type Address, type Exchange, keyOf, type Letter, labelOf, STOP } from "./exchange";
import type { Recipe } from "./spawning";
import type { ActorContext, ActorExit, ActorHooks } from "./types";

/** The method of a letter that the location wrote itself. Its first argument is the function to run. */
export const TASK = "(task)";
/** What a waiting letter costs beyond its arguments. */
const LETTER_BYTES = 128;

/** What a cell needs from its location. */
export interface CellKeeper {
  readonly exchange: Exchange;
  /** Runs `body`, and all that it awaits, on behalf of a letter. */
  during<Result>(letter: Letter, body: () => Result): Result;
  contextOf(cell: Cell): ActorContext;
  /** The host decides what follows. */
  failed(cell: Cell, error: unknown): void;
  ended(cell: Cell): Promise<void>;
  /** An error that no caller will see. */
  complain(error: unknown): void;
}

/** One actor at its location: its instance, which a restart replaces, and its mailbox, which a restart keeps. */
export class Cell implements Address {
  readonly id: number;
  readonly location: number;
  readonly type: string;
  readonly group: Recipe["group"];
  /** Undefined before it has started, and from a failure to the restart. */
  instance: ActorHooks | undefined;
  /** How often it has been started. */
  lives = 0;
  readonly #keeper: CellKeeper;
  readonly #reentrant: boolean;
  readonly #capacity: number;
  /** Both exist only while they hold something, as most actors are idle. */
  #mailbox: Fifo<Letter> | undefined;
  #running: Set<Letter> | undefined;
  #waiting = 0;
  #closed = false;
  #overflowing = false;
  #draining = false;

  constructor(keeper: CellKeeper, id: number, recipe: Recipe) {
    this.#keeper = keeper;
    this.id = id;
    this.location = keeper.exchange.location.id;
    this.type = recipe.type;
    this.group = recipe.group;
    this.#reentrant = recipe.reentrant;
    this.#capacity = recipe.mailbox;
  }

  /** It waits for the host to restart or halt it. */
  get suspended(): boolean {
    return this.instance === undefined && this.#running === undefined && !this.#closed;
  }

  async start(letter: Letter, create: () => ActorHooks): Promise<void> {
    this.lives++;
    this.#begin(letter);
    try {
      const instance = await this.#keeper.during(letter, async () => {
        const created = create();
        await created.onStart?.(this.#keeper.contextOf(this));
        // Boxed, since an actor with a `then` method would be taken for a promise.
        return [created];
      });
      this.instance = instance[0];
    } finally {
      this.#end(letter);
    }
  }

  deliver(letter: Letter): void {
    if (this.#closed) this.turnAway(letter);
    else if (this.#mailbox === undefined && this.#mayStart(letter)) this.#handle(letter);
    else if (this.#waiting >= this.#capacity && letter.method !== STOP && letter.method !== TASK)
      this.#overflow(letter);
    else {
      this.#mailbox ??= new Fifo();
      this.#mailbox.push(letter);
      this.#count(letter, 1);
    }
  }

  #count(letter: Letter, change: number): void {
    this.#waiting += change;
    letter.source.unclaimedBytes += change * (letter.bytes + LETTER_BYTES);
  }

  #mayStart(letter: Letter): boolean {
    if (this.instance === undefined) return false;
    return this.#running === undefined || (this.#reentrant && letter.method !== STOP);
  }

  #overflow(letter: Letter): void {
    const full = `the mailbox already holds ${this.#capacity} messages, its limit`;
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
      result = this.#keeper.during(letter, () => invoke(instance, letter));
    } catch (error) {
      this.#threw(instance, letter, error);
      return;
    }
    if (!(result instanceof Promise)) {
      this.#keeper.exchange.answer(letter, result);
      return;
    }
    this.#begin(letter);
    result
      .then(
        (value) => this.#keeper.exchange.answer(letter, value),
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
    if (this.#draining) return;
    this.#draining = true;
    for (let next = this.#mailbox?.first; next !== undefined; next = this.#mailbox?.first) {
      const cancelled = !next.oneWay && next.number === 0;
      if (!cancelled && !this.#mayStart(next)) break;
      this.#takeFirst();
      if (!cancelled) this.#handle(next);
    }
    this.#draining = false;
  }

  #takeFirst(): Letter {
    const letter = this.#mailbox!.shift()!;
    if (letter.oneWay || letter.number !== 0) this.#count(letter, -1);
    if (this.#mailbox!.length === 0) {
      this.#mailbox = undefined;
      this.#overflowing = false;
    }
    return letter;
  }

  #threw(instance: ActorHooks, letter: Letter, error: unknown): void {
    if (!letter.oneWay) this.#keeper.exchange.refuse(letter, error);
    else if (instance === this.instance) this.fail(error);
    else this.#keeper.complain(error);
  }

  /** Suspends the actor until the host restarts or halts it. */
  async fail(error: unknown): Promise<void> {
    if (this.instance === undefined) return;
    await this.#retire({ reason: "failed", error });
    this.#keeper.failed(this, error);
  }

  async #retire(exit: ActorExit): Promise<void> {
    const instance = this.instance;
    this.instance = undefined;
    try {
      await instance?.onStop?.(exit);
    } catch (error) {
      this.#keeper.complain(error);
    }
  }

  async #stop(letter: Letter): Promise<void> {
    this.close();
    await this.#keeper.during(letter, () => this.#retire({ reason: "stopped" }));
    await this.#keeper.ended(this);
    this.#keeper.exchange.answer(letter, undefined);
  }

  /** Turns away what waits and whatever comes later. */
  close(cause?: unknown): void {
    this.#closed = true;
    const letters: Letter[] = [];
    while (this.#mailbox !== undefined) letters.push(this.#takeFirst());
    const firstTell = letters.find((letter) => letter.oneWay && letter.method !== STOP && letter.method !== TASK);
    for (const letter of letters) if (!letter.oneWay || letter === firstTell) this.turnAway(letter, cause);
  }

  turnAway(letter: Letter, cause?: unknown): void {
    turnAway(this.#keeper, labelOf(this, letter.method), letter, cause);
  }

  /** Its sender has given a call up. */
  cancel(source: number, number: number): void {
    const isIt = (letter: Letter) => letter.source.id === source && letter.number === number;
    const running = [...(this.#running ?? [])].find(isIt);
    if (running !== undefined) {
      running.aborter ??= new AbortController();
      running.aborter.abort();
    }
    const waiting = running === undefined ? this.#mailbox?.toArray().find(isIt) : undefined;
    if (waiting === undefined || waiting.method === STOP) return;
    this.#count(waiting, -1);
    waiting.number = 0;
  }

  /** A letter in the mailbox waits for those that are being handled. */
  dependencies(): Dependency[] {
    const running = [...(this.#running ?? [])].map((letter) => keyOf(letter, this.location));
    return (this.#mailbox?.toArray() ?? [])
      .filter((letter) => letter.number !== 0)
      .flatMap((letter) => running.map((on) => ({ waiting: keyOf(letter, this.location), on })));
  }
}

function invoke(instance: object, { method, args }: Letter): unknown {
  if (method === TASK) return (args[0] as () => unknown)();
  const isHook = method === "onStart" || method === "onStop";
  const found = isHook ? undefined : methodOf(instance, method);
  if (found === undefined) throw missingMethod(instance, method);
  return found.apply(instance, args);
}

export function turnAway(keeper: CellKeeper, label: string, letter: Letter, cause?: unknown): void {
  if (letter.oneWay && (letter.method === STOP || letter.method === TASK)) return;
  const outcome = letter.oneWay ? "was dropped, with any tells behind it" : "was refused";
  const error = new ActorStoppedError(
    `${label} ${outcome}: the actor has stopped`,
    cause === undefined ? {} : { cause },
  );
  if (letter.oneWay) keeper.complain(error);
  else keeper.exchange.refuse(letter, error);
}
