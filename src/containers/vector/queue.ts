import { ArgumentError } from "../../../actors/base/errors";
import { exchange } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import type { Layout } from "../core/layout";
import { type Edits, keepsElementsInPlace, ownerOfGap, stretchStart } from "./edits";
import type { Bounds } from "./window";

/** `backwards`: it came through a reversed view, where later values go before earlier ones. */
type Insert<T> = readonly [gap: number, value: T, backwards: boolean];

interface Parcel<T> {
  readonly inserts: Insert<T>[];
  readonly erases: number[];
}

/** The changes that one location has asked of a vector and its views since the last flush, in the vector's indices. */
export class EditQueue<T> {
  readonly added: T[] = [];
  readonly #inserts: Insert<T>[] = [];
  readonly #erases: number[] = [];
  /** The layout that the first index was given under. */
  #basis: Layout | undefined;

  get isEmpty(): boolean {
    return this.added.length + this.#inserts.length + this.#erases.length === 0;
  }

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
  async route(team: Team, current: Layout, stretches: Layout): Promise<Edits<T>> {
    if (this.#basis !== undefined && this.#basis !== current) {
      throw new ArgumentError(
        `flush: rank ${team.rank} gave indices to addAt or removeAt, and the vector has changed since; flush before it does`,
      );
    }
    const parcels = new Map<number, Parcel<T>>();
    const parcelFor = (rank: number) => parcels.get(rank) ?? parcels.set(rank, { inserts: [], erases: [] }).get(rank)!;
    const addsStay = keepsElementsInPlace(current);
    if (!addsStay) for (const value of this.added) this.#inserts.push([current.size, value, false]);
    for (const insert of this.#inserts) parcelFor(ownerOfGap(stretches, insert[0])).inserts.push(insert);
    for (const index of this.#erases) parcelFor(stretches.ownerOf(0, index)).erases.push(index);
    const received = [...(await exchange(team, parcels)).values()];
    const all = received.flatMap((parcel) => parcel.inserts);
    const ordered = [...all.filter((insert) => insert[2]).reverse(), ...all.filter((insert) => !insert[2])];
    const inserts = ordered.map(([gap, value]) => ({ gap, values: [value] }));
    if (addsStay) inserts.push({ gap: stretchStart(stretches) + stretches.localSize, values: this.added });
    return { inserts, erases: [...new Set(received.flatMap((parcel) => parcel.erases))] };
  }
}

/** Collective. The bounds that cover the same elements after all locations' edits, with those added among them. */
export async function boundsAfter<T>(team: Team, bounds: Bounds, { inserts, erases }: Edits<T>): Promise<Bounds> {
  let [before, through] = [0, 0];
  for (const { gap, values } of inserts) {
    if (gap < bounds.from) before += values.length;
    if (gap <= bounds.to) through += values.length;
  }
  for (const index of erases) {
    if (index < bounds.from) before--;
    if (index < bounds.to) through--;
  }
  const shifts = await team.agree([before, through], (a, b) => [a[0]! + b[0]!, a[1]! + b[1]!]);
  return { from: bounds.from + shifts[0]!, to: bounds.to + shifts[1]!, step: bounds.step };
}
