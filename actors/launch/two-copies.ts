import { twoCopiesAdvice } from "../base/copies";
import { detectLauncher } from "../transport/mpi/launcher";
import { ownTicket } from "./ticket";

/** Only one process of a job warns. A pool's host may never load the second copy, so in a pool location 0 warns too. */
export function warnOfTwoCopies(): void {
  const ticket = ownTicket();
  const speaks = ticket === undefined ? !detectLauncher()?.rank : ticket.id === 0 && ticket.served !== undefined;
  if (speaks) console.warn(`paragang:${twoCopiesAdvice()}`);
}
