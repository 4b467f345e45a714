import type { Job } from "./job";
import type { Seat } from "./seat";

/** Milliseconds that a batch may wait behind another while other locations get new work. */
const LONGEST_WAIT = 100;

/**
 * A location that works on a map gets its next batch in advance, as a reserve. Where every core is busy, the host took
 * 2 ms to answer a location that had run out. A reserve is taken back as soon as it would hold anything up.
 */
export class Reserves {
  /** Empty seats at locations that have a batch. */
  readonly #places = new Set<Seat>();
  /** Seats whose batch waits behind another, oldest first, with when it was sent. */
  readonly #waiting = new Map<Seat, number>();

  /** The other seat of this one's location has a batch that is running. */
  offer(seat: Seat): void {
    this.#waiting.delete(seat);
    this.#waiting.delete(seat.other);
    if (seat.other.allowsReserve) this.#places.add(seat);
  }

  /** A seat for a reserve of this job, which `use` must follow if a batch is sent there. */
  placeFor(job: Job): Seat | undefined {
    for (const seat of this.#places) {
      if (seat.other.job === job && seat.other.allowsReserve) return seat;
    }
    return undefined;
  }

  use(seat: Seat): void {
    this.#places.delete(seat);
    this.#waiting.set(seat, performance.now());
  }

  holds(seat: Seat): boolean {
    return this.#waiting.has(seat);
  }

  /** The location has no batch left, or no process. */
  forget(seat: Seat): void {
    if (this.#places.size > 0) for (const each of [seat, seat.other]) this.#places.delete(each);
    if (this.#waiting.size > 0) for (const each of [seat, seat.other]) this.#waiting.delete(each);
  }

  /** Takes back the oldest reserve if it is in the way of a free location or of the `next` job. Says whether it did. */
  recallOne(someAreFree: boolean, next: Job | undefined): boolean {
    if (this.#waiting.size === 0) return false;
    const [seat, since] = this.#waiting.entries().next().value!;
    const isOutranked = next !== undefined && next.priority > seat.job!.priority;
    if (!someAreFree && !isOutranked && performance.now() - since < LONGEST_WAIT) return false;
    this.#waiting.delete(seat);
    seat.recall();
    return true;
  }
}
