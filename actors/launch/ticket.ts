import type { Settings } from "../location/settings";
import type { Watch } from "../trace/plan";
import type { Layout } from "../transport/shared-memory/region";

export const TICKET_VARIABLE = "PARAGANG_TICKET";
/** Where a location inherits the job's shared memory. */
export const REGION_DESCRIPTOR = 3;
/** Where it inherits the values of `once`, if there are any. */
export const ONCE_DESCRIPTOR = 4;

/** What all endpoints of a pool over MPI must agree on. */
export interface ClusterShape {
  readonly hosts: readonly number[];
  readonly frameLimit: number;
}

/** What a pool's locations need to know. */
export interface Served {
  /** The URL of its module. */
  readonly module: string;
  /** A name that no other pool has. */
  readonly pool: string;
  /** The URL of the host's file that holds paragang, for when that is a bundle. */
  readonly bundle: string;
  readonly cluster?: ClusterShape;
}

/** What a supervisor tells a process that it starts as a location. */
export interface Ticket {
  readonly supervisor: number;
  readonly id: number;
  readonly layout: Layout;
  readonly settings: Settings;
  readonly watch: Watch;
  readonly served: Served | undefined;
  /** Whether it has the values of `once`. */
  readonly inherits: boolean;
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
  /** The program has ended on notice, with its work saved. */
  | { readonly kind: "stopped" }
  /** The program has begun to listen for notice, or has stopped. */
  | { readonly kind: "listening"; readonly change: 1 | -1 }
  /** The process is about to end because of this error. */
  | { readonly kind: "failed"; readonly error: unknown };
