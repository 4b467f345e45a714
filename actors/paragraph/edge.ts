import type { TaskId } from "./ids";
import type { Filter } from "./inputs";
import type { Task } from "./task";

export const WHOLE = 0;
export const SIGNAL = 1;

/** Which version of a task's value is meant: all of it, none of it, or a filter's result. */
export type Version = typeof WHOLE | typeof SIGNAL | Filter;

/** What a producer is told: one more successor and what it needs, or how many successors there are. */
export type Request =
  | { readonly kind: "want"; readonly rank: number; readonly version: Version; readonly consumer: TaskId | undefined }
  | { readonly kind: "count"; readonly successors: number };

/** An input of a local task that has yet to arrive. */
export interface Waiter {
  readonly task: Task;
  readonly slot: number;
  readonly version: Version;
}

/** Another location that holds a record of an edge, with the versions that it has asked for. */
export interface Reader {
  readonly rank: number;
  versions: readonly Version[];
}

/** What only the producer's location knows of an edge. It travels with a stolen task. */
export interface Production {
  successors: number;
  registered: number;
  /** The first few successors, to name in errors. */
  consumers: (TaskId | undefined)[];
  readers: Reader[];
}

export function newProduction(successors: number): Production {
  return { successors, registered: 0, consumers: [], readers: [] };
}

export const NOWHERE = -1;

/** One location's record of one task's value. */
export class Edge {
  readonly id: TaskId;
  /** Whether any version has arrived, which is all that a signal needs. */
  done = false;
  hasWhole = false;
  whole: unknown = undefined;
  versions: Map<string, unknown> | undefined = undefined;
  waiters: Waiter[] = [];
  production: Production | undefined = undefined;
  /** Whether this location told the directory of the task, and so must tell it when the value is freed. */
  declared = false;
  /** Where requests follow a task that was stolen from here. */
  movedTo = NOWHERE;
  /** Whether the finished value counts towards this location's backlog. */
  held = false;

  constructor(id: TaskId) {
    this.id = id;
  }

  /** A copy of an edge whose task has not run. */
  clone(): Edge {
    const copy = new Edge(this.id);
    copy.waiters = this.waiters.slice();
    copy.declared = this.declared;
    if (this.production !== undefined) {
      const { successors, registered, consumers, readers } = this.production;
      const readerCopies = readers.map(({ rank, versions }) => ({ rank, versions }));
      copy.production = { successors, registered, consumers: consumers.slice(), readers: readerCopies };
    }
    return copy;
  }
}

const NO_VERSIONS: readonly Version[] = [];
const ONLY_WHOLE: readonly Version[] = [WHOLE];

export function readerAt(production: Production, rank: number): Reader {
  for (const reader of production.readers) if (reader.rank === rank) return reader;
  const reader = { rank, versions: NO_VERSIONS };
  production.readers.push(reader);
  return reader;
}

/** Whether a location that is sent `held` has no need of a message with `wanted`. */
function covers(held: Version, wanted: Version): boolean {
  if (held === WHOLE || wanted === SIGNAL) return true;
  return held !== SIGNAL && wanted !== WHOLE && held.key === wanted.key;
}

/** Notes that `reader` needs `version`. Returns false if what it asked for earlier serves as well. */
export function subscribe(reader: Reader, version: Version): boolean {
  for (const held of reader.versions) if (covers(held, version)) return false;
  if (version === WHOLE) reader.versions = ONLY_WHOLE;
  else reader.versions = reader.versions[0] === SIGNAL ? [version] : [...reader.versions, version];
  return true;
}
