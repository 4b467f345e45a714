import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Layout } from "../core/layout";
import { type Edits, keepsElementsInPlace, ownerOfGap, stretchStart } from "./edits";
import type { Bounds } from "./window";

/** `backwards`: it came through a reversed view, where later values go before earlier ones. */
type Insert<T> = readonly [gap: number, value: T, backwards: boolean];

interface Parcel<T> {
  readonly inserts: Insert<T>[];
  readonly erases: number[];
  readonly stale: boolean;
}

/** The changes that one location has asked of a vector and its views since the last flush, in the vector's indices. */
export class EditQueue<T> {
  readonly added: T[] = [];
  readonly #inserts: Insert<T>[] = [];
  readonly #erases: number[] = [];
  /** The layout that the first index was given under. */
  #basis: Layout | undefined;

  insert(layout: Layout, ...insert: Insert<T>): void {
    this.#basis ??= layout;
    this.#inserts.push(insert);
  }

  erase(layout: Layout, index: number): void {
    this.#basis ??= layout;
    this.#erases.push(index);
  }

  /**
   * Collective. Sends each change to the location that makes it, and returns this one's. `current` is the vector's
   * layout, `stretches` the one that it is edited in. Values for one gap come in rank order.
   */
  async route(team: Gang, current: Layout, stretches: Layout): Promise<Edits<T>> {
    const stale = this.#basis !== undefined && this.#basis !== current;
    const parcels = Array.from({ length: team.size }, (): Parcel<T> => ({ inserts: [], erases: [], stale }));
    const addsStay = keepsElementsInPlace(current);
    if (!addsStay) for (const value of this.added) this.#inserts.push([current.size, value, false]);
    if (!stale) {
      for (const insert of this.#inserts) parcels[ownerOfGap(stretches, insert[0])]!.inserts.push(insert);
      for (const index of this.#erases) parcels[stretches.ownerOf(0, index)]!.erases.push(index);
    }
    const received = await team.allToAll(parcels);
    const late = received.findIndex((parcel) => parcel.stale);
    if (late >= 0) {
      throw new ArgumentError(
        `flush: rank ${late} gave indices to addAt or removeAt, and the vector has changed since; flush before it does`,
      );
    }
    const all = received.flatMap((parcel) => parcel.inserts);
    const ordered = [...all.filter((insert) => insert[2]).reverse(), ...all.filter((insert) => !insert[2])];
    const inserts = ordered.map(([gap, value]) => ({ gap, values: [value] }));
    if (addsStay) inserts.push({ gap: stretchStart(stretches) + stretches.localSize, values: this.added });
    return { inserts, erases: [...new Set(received.flatMap((parcel) => parcel.erases))] };
  }
}

/** Collective. The bounds that cover the same elements after all locations' edits, with those added among them. */
export async function boundsAfter<T>(team: Gang, bounds: Bounds, { inserts, erases }: Edits<T>): Promise<Bounds> {
  const shifts = new Float64Array(2);
  for (const { gap, values } of inserts) {
    if (gap < bounds.from) shifts[0]! += values.length;
    if (gap <= bounds.to) shifts[1]! += values.length;
  }
  for (const index of erases) {
    if (index < bounds.from) shifts[0]!--;
    if (index < bounds.to) shifts[1]!--;
  }
  const [before, through] = await team.allReduce(shifts, (a, b) => a + b);
  return { from: bounds.from + before!, to: bounds.to + through!, step: bounds.step };
}
