import { ArgumentError, TimeoutError } from "../base/errors";
import { type Interrupter, makeInterrupter } from "../base/interrupt";
import type { Cell } from "./cell";
import { type Letter, labelOf, PULL } from "./exchange";
import { aborterOf, invoke, Overrun, type Returns, TASK } from "./handling";
import { isLive } from "./results/kinds";
import type { Invocation, Results } from "./results/results";
import { Offer } from "./streams/outlets";

/** Runs an actor's code for one letter, and turns its result into what can be sent. */
export class Performer {
  readonly #results: Results;
  readonly #returns: Returns;
  #interrupt: Interrupter | undefined;

  constructor(results: Results, returns: Returns) {
    this.#results = results;
    this.#returns = returns;
  }

  /** Gives the reply or a promise of it, or throws. */
  perform(cell: Cell, instance: object, letter: Letter): unknown {
    if (letter.method === PULL) return this.#results.outlets.pull(letter);
    return this.settle(cell, letter, invoke(instance, letter));
  }

  settle(cell: Cell, letter: Letter, result: unknown): unknown {
    if (result instanceof Promise) return result.then((value) => this.settle(cell, letter, value));
    if (!isLive(result)) return result;
    const reply = this.#results.settle(result, invocationOf(cell, letter));
    if (!letter.oneWay || letter.method === TASK) return reply;
    const warnIfUnread = (value: unknown) => {
      if (!(value instanceof Offer)) return;
      const fault = "returned a stream to a tell, so nothing will read it; use ask";
      this.#returns.complainOnce(new ArgumentError(`${labelOf(cell, letter.method)} ${fault}`));
    };
    return reply instanceof Promise ? reply.then(warnIfUnread) : warnIfUnread(reply);
  }

  /** Stops `work` if it computes for more than `limit` milliseconds. Its actor is then left half changed, and fails. */
  limited(cell: Cell, letter: Letter, limit: number, work: () => unknown): unknown {
    this.#interrupt ??= makeInterrupter();
    let outcome: (() => unknown) | undefined;
    const attempt = () => {
      try {
        const value = work();
        outcome = () => value;
      } catch (error) {
        outcome = () => {
          throw error;
        };
      }
    };
    try {
      this.#interrupt(attempt, limit);
    } catch (error) {
      if (!(error instanceof TimeoutError)) throw error;
    }
    if (outcome !== undefined) return outcome();
    throw new Overrun(`${labelOf(cell, letter.method)} computed for more than its spinLimit of ${limit} ms`);
  }
}

function invocationOf(cell: Cell, letter: Letter): Invocation {
  return {
    get signal() {
      return aborterOf(letter).signal;
    },
    ambient: letter.ambient,
    reading: () => ({
      reader: letter.source.id,
      label: labelOf(cell, letter.method),
      owner: { address: cell, lifetime: cell.lifetime, aborter: aborterOf(letter) },
    }),
  };
}
