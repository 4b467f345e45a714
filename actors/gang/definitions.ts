import { originOf } from "../location/marks";
import type { Entry, ObjectTable } from "../location/objects";

/**
 * Keeps the functions that repeated work defines, such as a pool's runs or a paragraph's `build`, from piling up.
 * A function cannot simply end with the work, since the program may keep it for later, even on one member alone.
 * So it is kept until later work has defined it again on the same line, and from then on while this location's program
 * refers to it.
 */
export class Definitions {
  readonly #objects: ObjectTable;
  /** For each piece of work that is under way, oldest first: what it has defined, by origin. */
  readonly #open: Map<number, Set<Entry>>[] = [];
  /** For each origin, what the last work to use it defined. */
  readonly #latest = new Map<number, Set<Entry>>();

  constructor(objects: ObjectTable) {
    this.#objects = objects;
  }

  add(entry: Entry): void {
    const work = this.#open.at(-1);
    if (work === undefined || entry.gang.isPrivate) return;
    entry.batch = (work.get(originOf(entry.mark)) ?? new Set<Entry>()).add(entry);
    work.set(originOf(entry.mark), entry.batch);
  }

  /** Calls `work` at once. It must be collective, so that at its end all members are done with earlier work. */
  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    const defined = new Map<number, Set<Entry>>();
    this.#open.push(defined);
    try {
      return await work();
    } finally {
      this.#open.splice(this.#open.lastIndexOf(defined), 1);
      for (const [origin, batch] of defined) {
        for (const entry of this.#latest.get(origin) ?? []) this.#objects.lapse(entry);
        this.#latest.set(origin, batch);
      }
    }
  }
}
