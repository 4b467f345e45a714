import { LocationLostError, TimeoutError } from "../base/errors";
import type { Address, Exchange } from "./exchange";

/** Milliseconds for a second question, in case it was the host that was too busy to read the first answer. */
const SECOND_CHANCE = 50;

export interface Executioner {
  /** Milliseconds that a location gets to answer. */
  readonly grace: number;
  /** Ends a location's process and starts another, or returns false where that cannot be done. */
  replace(location: number, why: string): boolean;
}

/** At the host: has an actor's location end it, or else ends the location's process. Calls `gone` once it is so. */
export async function kill(exchange: Exchange, owner: Executioner, actor: Address, error: Error, gone: () => void) {
  const system = exchange.system(actor.location);
  const answers = (method: string, args: unknown[], timeout?: number) =>
    exchange.ask(system, method, args, timeout === undefined ? undefined : { timeout }, timeout === undefined).then(
      () => true,
      (reason) => {
        if (reason instanceof TimeoutError || reason instanceof LocationLostError)
          return !(reason instanceof TimeoutError);
        throw reason;
      },
    );
  if ((await answers("kill", [actor.id, error], owner.grace)) || (await answers("ready", [], SECOND_CHANCE))) {
    gone();
    return;
  }
  const ended = answers("ready", []).then(gone, () => {});
  if (owner.replace(actor.location, `${error.message}, and did not stop`)) return ended;
  throw new TimeoutError(
    `kill: location ${actor.location} has not answered for ${owner.grace} ms, and under MPI its process cannot be ` +
      `replaced. The ${actor.type} ends once it yields. To stop one that spins there, spawn it with a spinLimit.`,
  );
}
