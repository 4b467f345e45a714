import { show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { hashKey } from "../keys/hash";

/** Names a task within its graph. `1` and `"1"` are different ids. */
export type TaskId = string | number;

/** Renders an id for errors, traces and drawings. */
export type Labeller = (id: TaskId) => string;

export const quoteId: Labeller = (id) => JSON.stringify(id);

export function isTaskId(value: unknown): value is TaskId {
  return typeof value === "string" || Number.isFinite(value);
}

export function checkId(name: string, value: unknown): TaskId {
  if (isTaskId(value)) return value;
  throw new ArgumentError(`${name} must be a task id, which is a string or a finite number; got ${show(value)}`);
}

/** Spreads ids evenly over ranks, alike on every location. */
export function hashToRank(id: TaskId, size: number): number {
  if (size === 1) return 0;
  if (typeof id === "number") return Math.floor(Math.abs(id)) % size;
  return hashKey(id) % size;
}

const ENTRIES_PER_GENERATION = 65_536;
const IDS_PER_WORD = 32;

/** The ids of freed tasks, in bounded memory: the oldest are forgotten. Neighbouring integers share an entry. */
export class RetiredIds {
  private recent = new Map<TaskId, number>();
  private older = new Map<TaskId, number>();
  /** Spares the look-ups when ids count upwards. */
  private greatest = -Infinity;
  /** The latest entry is kept apart until another comes, as neighbouring ids mostly end together. */
  private latestKey: TaskId = 0;
  private latestBits = 0;

  add(id: TaskId): void {
    if (typeof id === "number" && id > this.greatest) this.greatest = id;
    const key = wordOf(id);
    if (key !== this.latestKey) this.begin(key);
    this.latestBits |= bitOf(id);
  }

  private begin(key: TaskId): void {
    if (this.recent.size >= ENTRIES_PER_GENERATION) {
      this.older = this.recent;
      this.recent = new Map();
    }
    this.recent.set(this.latestKey, (this.recent.get(this.latestKey) ?? 0) | this.latestBits);
    this.latestKey = key;
    this.latestBits = 0;
  }

  has(id: TaskId): boolean {
    if (typeof id === "number" && id > this.greatest) return false;
    const key = wordOf(id);
    const latest = key === this.latestKey ? this.latestBits : 0;
    return ((latest | (this.recent.get(key) ?? 0) | (this.older.get(key) ?? 0)) & bitOf(id)) !== 0;
  }
}

const isPacked = (id: TaskId): id is number => Number.isSafeInteger(id);

// An id that is not packed is its own key. It cannot equal a word's number, being a string, a fraction or far larger.
const wordOf = (id: TaskId): TaskId => (isPacked(id) ? Math.floor(id / IDS_PER_WORD) : id);

const bitOf = (id: TaskId): number => (isPacked(id) ? 1 << (id & (IDS_PER_WORD - 1)) : 1);
