import { DisposedError } from "../base/errors";
import { sendableFailure } from "../wire/copy";
import { FAILED, NUMERIC, REPLY, SHORT_HEADER } from "../wire/records";
import { type Cause, type Causes, Receipt } from "./causes";
import type { Endpoint } from "./endpoint";
import { countFinished, countOpen, type GangState } from "./gang-state";
import type { Source } from "./inbox";
import type { Link } from "./link";
import { type Method, methodOf, missingMethod } from "./methods";
import type { Entry, ObjectTable } from "./objects";

/** What the calls in one record have in common. */
export interface Target {
  readonly source: Source;
  /** The link for the reply. If the caller's process has died, what is written to it is dropped. */
  readonly link: Link;
  readonly state: GangState;
  readonly charged: GangState | undefined;
  readonly epoch: number;
  /** What the caller has registered at that epoch. */
  readonly mark: number;
  readonly fences: number;
  readonly method: string;
  readonly receipt: number;
}

/** Runs calls that are ready, replies to them, and counts them for fences. */
export class Executor {
  readonly #endpoint: Endpoint;
  readonly #objects: ObjectTable;
  readonly #causes: Causes;

  constructor(endpoint: Endpoint, objects: ObjectTable, causes: Causes) {
    this.#endpoint = endpoint;
    this.#objects = objects;
    this.#causes = causes;
  }

  /** `reply` is 0 for a one-way call. */
  execute(target: Target, args: unknown[], reply: number): void {
    const receipt = target.receipt === 0 ? undefined : this.#receiptFor(target);
    const cause = receipt ?? causeOf(target);
    const entry = this.#objects.get(target.state, target.epoch);
    let result: unknown;
    try {
      if (entry === undefined) throw gone(target, this.#endpoint.id);
      const mismatch = this.#objects.mismatch(entry, target.mark, this.#endpoint.id);
      if (mismatch !== undefined) throw mismatch;
      const method = methodOf(entry.object, target.method);
      if (method === undefined) throw missingMethod(entry.object, target.method);
      result =
        cause === undefined && this.#causes.unused
          ? method.apply(entry.object, args)
          : this.#runCaused(cause, method, entry.object, args);
    } catch (error) {
      this.#refuse(target, reply, error);
      this.#finish(target, receipt);
      return;
    }
    if (result instanceof Promise) this.#follow(target, entry, result, reply, cause);
    else {
      if (reply !== 0) this.#answer(target, reply, result);
      this.#finish(target, receipt);
    }
  }

  /** A method of its own, so that `execute` allocates no closure for the usual call. */
  #runCaused(cause: Cause | undefined, method: Method, object: object, args: unknown[]): unknown {
    return this.#causes.run(cause, () => method.apply(object, args));
  }

  /** Runs `count` one-way calls whose arguments are the doubles from index `first`. False if it cannot. */
  executeNumeric(target: Target, doubles: Float64Array, first: number, arity: number, count: number): boolean {
    const entry = this.#objects.get(target.state, target.epoch);
    const method = entry && methodOf(entry.object, target.method);
    if (entry === undefined || method === undefined || arity > 4) return false;
    if (this.#objects.mismatch(entry, target.mark, this.#endpoint.id) !== undefined) return false;
    const { object } = entry;
    const cause = causeOf(target);
    let plain = 0;
    this.#causes.run(cause, () => {
      for (let call = 0, at = first; call < count; call++, at += arity) {
        try {
          let result: unknown;
          if (arity === 2) result = method.call(object, doubles[at], doubles[at + 1]);
          else if (arity === 1) result = method.call(object, doubles[at]);
          else if (arity === 3) result = method.call(object, doubles[at], doubles[at + 1], doubles[at + 2]);
          else if (arity === 0) result = method.call(object);
          else result = method.call(object, doubles[at], doubles[at + 1], doubles[at + 2], doubles[at + 3]);
          if (result instanceof Promise) this.#follow(target, entry, result, 0, cause);
          else plain++;
        } catch (error) {
          this.#refuse(target, 0, error);
          return;
        }
      }
    });
    countFinished(target.charged, plain);
    return true;
  }

  #follow(target: Target, entry: Entry, result: Promise<unknown>, reply: number, cause: Cause | undefined): void {
    const cancel = (error: unknown) => this.#refuse(target, reply, error);
    if (reply !== 0) entry.running.add(cancel);
    if (cause !== undefined) this.#causes.active++;
    countOpen(target.charged, "running", 1);
    const end = (failed: boolean, outcome: unknown) => {
      if (cause !== undefined) this.#causes.active--;
      if (this.#endpoint.outbox.closed) return;
      if (reply === 0 || entry.running.delete(cancel)) {
        if (failed) this.#refuse(target, reply, outcome);
        else if (reply !== 0) this.#answer(target, reply, outcome);
        if (reply !== 0) target.link.hurry();
      }
      this.#finish(target, cause instanceof Receipt ? cause : undefined);
      countOpen(target.charged, "running", -1);
    };
    result.then(
      (value) => end(false, value),
      (error) => end(true, error),
    );
  }

  #receiptFor(target: Target): Receipt {
    countOpen(target.charged, "running", 1);
    return new Receipt(() => {
      this.#answer(target, target.receipt, 0);
      countFinished(target.charged, 1);
      countOpen(target.charged, "running", -1);
    });
  }

  #finish(target: Target, receipt: Receipt | undefined): void {
    if (receipt === undefined) countFinished(target.charged, 1);
    else receipt.settle();
  }

  #answer(target: Target, reply: number, value: unknown): void {
    const { link } = target;
    let at: number;
    if (typeof value === "number") {
      at = link.open(REPLY | NUMERIC, SHORT_HEADER + 8);
      link.memory.doubles[(at + SHORT_HEADER) >> 3] = value;
    } else {
      try {
        at = link.openWith(REPLY, SHORT_HEADER, this.#endpoint.outbox.pack(value, "result"));
      } catch (error) {
        this.#refuse(target, reply, error);
        return;
      }
    }
    link.memory.words[(at >> 2) + 2] = reply;
  }

  #refuse({ link, state }: Target, reply: number, error: unknown): void {
    const location = this.#endpoint;
    if (reply !== 0) {
      const at = link.openWith(REPLY | FAILED, SHORT_HEADER, location.outbox.pack(sendableFailure(error, location.id)));
      link.memory.words[(at >> 2) + 2] = reply;
    } else if (state.abandoned === undefined) location.fail(error);
  }
}

/** Following causes slows every promise, so a team's gang counts as the user's gang that it serves. */
function causeOf({ charged }: Target): GangState | undefined {
  let gang = charged;
  while (gang?.isPrivate) gang = gang.parent;
  return gang?.parent === undefined ? undefined : gang;
}

function gone({ state, method, source }: Target, location: number): Error {
  return (
    state.abandoned ??
    new DisposedError(
      `location ${source.id} called "${method}" on an object${state.where} that location ${location} has ` +
        "unregistered or disposed. Fence before that, so that no call is under way. A function of an earlier run or " +
        "paragraph must be kept by every member.",
    )
  );
}
