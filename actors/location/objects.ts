import { CollectiveMismatchError } from "../base/errors";
import type { GangState } from "./gang-state";
import { compareMarks, originOf } from "./marks";

/** One registered object. */
export interface Entry {
  readonly gang: GangState;
  readonly epoch: number;
  readonly object: object;
  /** Its class, or its function's name. */
  readonly label: string;
  readonly mark: number;
  /** -1 for a defined function, which has no use for one. */
  readonly id: number;
  /** For each awaited call that is still running in the object, a function that rejects it. */
  readonly running: Set<(error: unknown) => void>;
  /** The handle or defined function that `register` or `define` returned. */
  face: unknown;
  /** The marks of other members that differ from its own, and have been let through. */
  tolerated?: Set<number>;
  /** For a defined function, the set of those that were defined with it. */
  batch?: Set<Entry> | undefined;
}

/** One gang's objects. */
class Shelf {
  readonly entries = new Map<number, Entry>();
  /** Those that stay only while the program refers to them. */
  readonly lapsed = new Map<number, WeakRef<Entry>>();
  idCount = 0;
  /** Descending, so that the smallest is reused first. */
  freeIds: number[] = [];
  retiredIds: number[] = [];
}

/**
 * A location's registered objects, by gang and epoch. A gang's epoch is a logical clock that ticks at each
 * registration. All members register in the same order, so an epoch names an object everywhere, and one from the
 * future means "not yet".
 */
export class ObjectTable {
  readonly #shelves = new Map<GangState, Shelf>();
  readonly #collected = new FinalizationRegistry<[GangState, number]>(([gang, epoch]) => this.remove(gang, epoch));
  #hasWarned = false;

  add(gang: GangState, object: object, label: string, mark: number, isFunction: boolean): Entry {
    const shelf = this.#shelves.get(gang) ?? new Shelf();
    const id = isFunction ? -1 : (shelf.freeIds.pop() ?? shelf.idCount++);
    const entry: Entry = { gang, epoch: ++gang.epoch, object, label, mark, id, running: new Set(), face: undefined };
    shelf.entries.set(entry.epoch, entry);
    this.#shelves.set(gang, shelf);
    return entry;
  }

  get(gang: GangState, epoch: number): Entry | undefined {
    const shelf = this.#shelves.get(gang);
    return shelf?.entries.get(epoch) ?? shelf?.lapsed.get(epoch)?.deref();
  }

  remove(gang: GangState, epoch: number): Entry | undefined {
    const shelf = this.#shelves.get(gang);
    const entry = this.get(gang, epoch);
    if (!shelf?.entries.delete(epoch) && !shelf?.lapsed.delete(epoch)) return undefined;
    gang.called.delete(epoch);
    entry?.batch?.delete(entry);
    if (entry !== undefined && entry.id >= 0) shelf.retiredIds.push(entry.id);
    return entry;
  }

  removeAll(gang: GangState): void {
    for (const entry of this.#shelves.get(gang)?.entries.values() ?? []) entry.batch?.delete(entry);
    this.#shelves.delete(gang);
  }

  /** From now on the entry stays only as long as something else refers to it, as its handle does. */
  lapse(entry: Entry): void {
    const shelf = this.#shelves.get(entry.gang);
    entry.batch = undefined;
    if (!shelf?.entries.delete(entry.epoch)) return;
    shelf.lapsed.set(entry.epoch, new WeakRef(entry));
    this.#collected.register(entry, [entry.gang, entry.epoch]);
  }

  /** How many objects are kept whether or not the program refers to them. */
  get size(): number {
    return this.#shelves.values().reduce((total, { entries }) => total + entries.size, 0);
  }

  /** After a fence no call to a removed object is under way, so its id may go to another. */
  recycleIds(gang: GangState): void {
    const shelf = this.#shelves.get(gang);
    if (shelf === undefined || shelf.retiredIds.length === 0) return;
    shelf.freeIds = shelf.freeIds.concat(shelf.retiredIds).sort((some, other) => other - some);
    shelf.retiredIds = [];
  }

  /** The error for another member's `mark`, if it shows that the member meant something other than `entry`. */
  mismatch(entry: Entry, mark: number, location: number): CollectiveMismatchError | undefined {
    if (mark === entry.mark || entry.tolerated?.has(mark)) return undefined;
    const entries = this.#shelves.get(entry.gang)!.entries.values();
    const verdict = compareMarks(mark, entry.mark, () => entries.some((own) => originOf(own.mark) === originOf(mark)));
    const text =
      `registration number ${entry.epoch}${entry.gang.where} is ${entry.label} at location ${location}, but another ` +
      "location means something else by it. Every member must call register and define in the same order.";
    if (verdict === "wrong") return new CollectiveMismatchError(text);
    if (verdict === "odd" && !this.#hasWarned) {
      this.#hasWarned = true;
      console.warn(`paragang: ${text} If they differ on purpose, make the choice inside one call.`);
    }
    entry.tolerated = (entry.tolerated ?? new Set()).add(mark);
    return undefined;
  }
}
