import { twoCopiesAdvice } from "../base/copies";
import { detectLauncher } from "../transport/mpi/launcher";
import { ownTicket } from "./ticket";

/** One process of a job speaks for all. A pool's host may not load the second copy, so there location 0 does too. */
export function warnOfTwoCopies(): void {
  const ticket = ownTicket();
  const speaks = ticket === undefined ? !detectLauncher()?.rank : ticket.id === 0 && ticket.served !== undefined;
  if (speaks) console.warn(`paragang:${twoCopiesAdvice()}`);
}
