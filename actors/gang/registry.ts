/** One registered object. */
export interface Entry {
  readonly object: object;
  readonly id: number;
  /** Refuses each awaited call that is still running in the object. */
  readonly running: Set<(error: unknown) => void>;
  /** The handle or defined function that `register` or `define` returned. */
  face: unknown;
}

/**
 * A gang's objects at one location. The epoch is a logical clock that ticks at each registration. All members
 * register in the same order, so an epoch names an object everywhere, and one from the future means "not yet".
 */
export class Registry {
  epoch = 0;
  readonly entries = new Map<number, Entry>();
  /** For each epoch, how many members have released its object. Epoch 0 is the gang itself. */
  readonly releases = new Map<number, number>();
  #idCount = 0;
  /** Descending, so that the smallest is reused first. */
  #freeIds: number[] = [];
  #retiredIds: number[] = [];

  add(object: object): Entry {
    const entry = { object, id: this.#freeIds.pop() ?? this.#idCount++, running: new Set<never>(), face: undefined };
    this.entries.set(++this.epoch, entry);
    return entry;
  }

  remove(epoch: number): Entry | undefined {
    const entry = this.entries.get(epoch);
    if (entry !== undefined) {
      this.entries.delete(epoch);
      this.#retiredIds.push(entry.id);
    }
    return entry;
  }

  /** After a fence no call to a removed object is under way, so its id may go to another. */
  recycleIds(): void {
    if (this.#retiredIds.length === 0) return;
    this.#freeIds = this.#freeIds.concat(this.#retiredIds).sort((some, other) => other - some);
    this.#retiredIds = [];
  }
}
