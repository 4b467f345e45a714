import { DisposedError, UnsendableError } from "../base/errors";
import { UndecodableError } from "../wire/decode";
import type { Address, Exchange, Wave } from "./exchange";

export const MISSED_CALL = "a member did not finish a call to the whole group, which ended its gang";

/** Whether the error is only an effect of another member's failure, which may arrive later. */
const isEcho = (error: unknown) => error instanceof DisposedError && error.message === MISSED_CALL;

/** Whether the actor finished the call, and only its reply could not be sent or read. */
const lostOnlyItsReply = (error: unknown) =>
  error instanceof UndecodableError || (error instanceof UnsendableError && error.path.startsWith("result"));

const hasFailed = (call: Promise<unknown>) => Bun.peek.status(call) === "rejected";

/**
 * Asks each of a group's actors as one wave, and gathers the replies. If one call fails, the caller itself tells that
 * actor's fellow members, so that each hears of it before the caller's next call.
 */
export function gatherWave(
  exchange: Exchange,
  actors: readonly Address[],
  ask: (index: number) => Promise<unknown>,
): Promise<unknown[]> {
  const { wave, result: calls } = exchange.together(() => actors.map((_, index) => ask(index)));
  if (calls.every(hasFailed)) return Promise.all(calls);
  return Promise.all(calls).catch(async (error: unknown) => {
    const broken = actors.filter((_, index) => hasFailed(calls[index]!) && !lostOnlyItsReply(Bun.peek(calls[index])));
    tellFellows(exchange, actors, new Set(broken.map(({ groupName }) => groupName)), wave);
    if (isEcho(error))
      await Promise.all(calls.map((call) => call.catch((other) => isEcho(other) || Promise.reject(other))));
    throw error;
  });
}

function tellFellows(exchange: Exchange, actors: readonly Address[], groups: Set<unknown>, wave: Wave): void {
  if (exchange.location.outbox.closed) return;
  for (const { location, groupName } of actors) {
    if (groupName !== undefined && groups.has(groupName)) {
      exchange.tell(exchange.system(location), "waveLost", [groupName, wave]);
    }
  }
}
