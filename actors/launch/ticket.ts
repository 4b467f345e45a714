import type { Settings } from "../location/settings";
import type { Watch } from "../trace/plan";
import type { Layout } from "../transport/shared-memory/region";

export const TICKET_VARIABLE = "PARAGANG_TICKET";
/** Where a location inherits the job's shared memory. */
export const REGION_DESCRIPTOR = 3;

/** For a pool: the URL of its module, and a name that no other pool has. */
export interface Served {
  readonly module: string;
  readonly pool: string;
}

/** What a supervisor tells a process that it starts as a location. */
export interface Ticket {
  readonly supervisor: number;
  readonly id: number;
  readonly layout: Layout;
  readonly settings: Settings;
  readonly watch: Watch;
  readonly served: Served | undefined;
}

/** This process's ticket. One that a location's own child process inherited is not its own. */
export function ownTicket(): Ticket | undefined {
  const text = process.env[TICKET_VARIABLE];
  const ticket = text ? (JSON.parse(text) as Ticket) : undefined;
  return ticket?.supervisor === process.ppid ? ticket : undefined;
}

/** From a location to its supervisor. */
export type Report =
  | { readonly kind: "returned"; readonly value: unknown }
  /** The process is about to end because of this error. */
  | { readonly kind: "failed"; readonly error: unknown };
