/** One registered object. */
export interface Entry {
  readonly object: object;
  readonly id: number;
  /** Refuses each awaited call that is still running in the object. */
  readonly running: Set<(error: unknown) => void>;
  /** The handle or defined function that `register` or `define` returned. */
  face: unknown;
}

/** How many notes a release still needs here: from this member, from those it has called, and from its subtrees. */
export interface Release {
  missing: number;
}

/**
 * A gang's objects at one location. The epoch is a logical clock that ticks at each registration. All members
 * register in the same order, so an epoch names an object everywhere, and one from the future means "not yet".
 */
export class Registry {
  epoch = 0;
  readonly entries = new Map<number, Entry>();
  /** For each epoch whose release is under way, what it still waits for. Epoch 0 is the gang itself. */
  readonly releases = new Map<number, Release>();
  /** For each epoch, the locations whose object this one may have called. Epoch 0 stands for all objects. */
  readonly called = new Map<number, Set<number>>();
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
      this.called.delete(epoch);
      this.#retiredIds.push(entry.id);
    }
    return entry;
  }

  noteCall(epoch: number, location: number): void {
    if (epoch <= this.epoch && !this.entries.has(epoch)) return;
    for (const key of [0, epoch]) this.called.set(key, (this.called.get(key) ?? new Set<number>()).add(location));
  }

  /** After a fence no call to a removed object is under way, so its id may go to another. */
  recycleIds(): void {
    if (this.#retiredIds.length === 0) return;
    this.#freeIds = this.#freeIds.concat(this.#retiredIds).sort((some, other) => other - some);
    this.#retiredIds = [];
  }
}
