import { ActorStoppedError, TimeoutError } from "../base/errors";
import { methodOf, missingMethod } from "../location/methods";
import { type Exchange, type Letter, STOP } from "./exchange";

/** The method of a letter that the location wrote itself. Its first argument is the function to run. */
export const TASK = "(task)";

/** Where word of a letter that was not handled goes. */
export interface Returns {
  readonly exchange: Exchange;
  /** Reports an error that no caller will see. A loop of tells to a stopped actor is one fault, not a million. */
  complainOnce(error: Error): void;
}

/** A letter was stopped at its actor's `spinLimit`. Others see a TimeoutError. */
export class Overrun extends TimeoutError {}

/** What is behind the `context.signal` of a letter that is being handled. */
export function aborterOf(letter: Letter): AbortController {
  letter.aborter ??= new AbortController();
  return letter.aborter;
}

export function invoke(instance: object, { method, args }: Letter): unknown {
  if (method === TASK) return (args[0] as () => unknown)();
  const isHook = method === "onStart" || method === "onStop";
  const found = isHook ? undefined : methodOf(instance, method);
  if (found === undefined) throw missingMethod(instance, method);
  return found.apply(instance, args);
}

export function turnAway(keeper: Returns, label: string, letter: Letter, cause?: unknown): void {
  if (letter.oneWay && (letter.method === STOP || letter.method === TASK)) return;
  const outcome = letter.oneWay ? "was dropped, with any tells behind it" : "was refused";
  const error = new ActorStoppedError(
    `${label} ${outcome}: the actor has stopped`,
    cause === undefined ? {} : { cause },
  );
  if (letter.oneWay) keeper.complainOnce(error);
  else keeper.exchange.refuse(letter, error);
}
