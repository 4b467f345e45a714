import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Layout } from "../core/layout";
import { type Edits, keepsElementsInPlace, ownerOfGap } from "./edits";

interface Parcel<T> {
  readonly gaps: number[];
  readonly values: T[];
  readonly erases: number[];
  readonly stale: boolean;
}

/** The changes that one location has asked for since the last flush, in the vector's indices. */
export class EditQueue<T> {
  readonly added: T[] = [];
  readonly #inserts: [gap: number, value: T][] = [];
  readonly #erases: number[] = [];
  /** The layout that the first index was given under. */
  #basis: Layout | undefined;

  insert(layout: Layout, gap: number, value: T): void {
    this.#basis ??= layout;
    this.#inserts.push([gap, value]);
  }

  erase(layout: Layout, index: number): void {
    this.#basis ??= layout;
    this.#erases.push(index);
  }

  /**
   * Collective. Sends each change to the location that makes it, and returns this one's. `current` is the vector's
   * layout, `stretches` the one that it is edited in. Values for one gap come in rank order, or its reverse.
   */
  async route(team: Gang, current: Layout, stretches: Layout, backwards: boolean): Promise<Edits<T>> {
    const stale = this.#basis !== undefined && this.#basis !== current;
    const parcels = Array.from({ length: team.size }, (): Parcel<T> => ({ gaps: [], values: [], erases: [], stale }));
    const addsStay = keepsElementsInPlace(current);
    if (!addsStay) for (const value of this.added) this.#inserts.push([current.size, value]);
    if (!stale) {
      for (const [gap, value] of this.#inserts) {
        const parcel = parcels[ownerOfGap(stretches, gap)]!;
        parcel.gaps.push(gap);
        parcel.values.push(value);
      }
      for (const index of this.#erases) parcels[stretches.ownerOf(0, index)]!.erases.push(index);
    }
    const received = await team.allToAll(parcels);
    const late = received.findIndex((parcel) => parcel.stale);
    if (late >= 0) {
      throw new ArgumentError(
        `flush: rank ${late} gave indices to addAt or removeAt, and the vector has changed since; flush before it does`,
      );
    }
    const inserts = received.flatMap(({ gaps, values }) => gaps.map((gap, at) => ({ gap, values: [values[at] as T] })));
    if (backwards) inserts.reverse();
    if (addsStay) inserts.push({ gap: Infinity, values: this.added });
    return { inserts, erases: received.flatMap((parcel) => parcel.erases) };
  }
}
