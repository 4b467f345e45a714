import type { Settings } from "../location/settings";
import type { Layout } from "../transport/shared-memory/region";

export const TICKET_VARIABLE = "PARAGANG_TICKET";
/** Where a location inherits the job's shared memory. */
export const REGION_DESCRIPTOR = 3;

/** What a supervisor tells a process that it starts as a location. */
export interface Ticket {
  readonly supervisor: number;
  readonly id: number;
  readonly layout: Layout;
  readonly settings: Settings;
  /** For a pool's location, the URL of the module to serve. */
  readonly module: string | undefined;
}

/** This process's ticket. One that a location's own child process inherited is not its own. */
export function ownTicket(): Ticket | undefined {
  const text = process.env[TICKET_VARIABLE];
  const ticket = text ? (JSON.parse(text) as Ticket) : undefined;
  return ticket?.supervisor === process.ppid ? ticket : undefined;
}

/** From a location to its supervisor. */
export type Report =
  | { readonly kind: "ready" }
  | { readonly kind: "returned"; readonly world: number; readonly value: unknown }
  /** An error ended the run in that world. Without a world, it ends the location. */
  | { readonly kind: "failed"; readonly world: number | undefined; readonly error: unknown }
  /** Nothing of an abandoned world runs here any more. */
  | { readonly kind: "cancelled"; readonly world: number };
