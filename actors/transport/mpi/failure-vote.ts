import { PendingSends } from "./pending-sends";
import { Tag, type World } from "./world";

/** Time for a claim to reach the others, with room for a first connection and a crowded host. */
const CLAIM_MS = 150;
/**
 * Higher ranks wait a little before they claim the report. Otherwise an error on every rank would make each write to
 * all.
 */
const HOLD_BACK_MS_PER_DOUBLING = 15;
/** MPI takes messages in only while it is called, so one look may miss a claim that came while this rank did not run. */
const LAST_LOOKS = 16;

/** Decides which of several failing ranks reports. It needs no answers, so a rank that is busy cannot hold it up. */
export class FailureVote {
  readonly #world: World;
  #lowestClaimant = Number.POSITIVE_INFINITY;

  constructor(world: World) {
    this.#world = world;
  }

  /** Whether another rank has failed and will report. */
  hasHeardClaim(): boolean {
    for (;;) {
      const claim = this.#world.tryReceive(Tag.failure);
      if (claim === undefined) return Number.isFinite(this.#lowestClaimant);
      this.#lowestClaimant = Math.min(this.#lowestClaimant, claim.source);
    }
  }

  /** Blocks for a moment, calling `meanwhile` often. True if this rank is the one to report. */
  claim(meanwhile: () => void): boolean {
    const { mpi, comm, rank, size } = this.#world;
    if (size === 1) return true;
    const listen = (milliseconds: number) => {
      for (const end = performance.now() + milliseconds; performance.now() < end; Bun.sleepSync(1)) {
        this.hasHeardClaim();
        meanwhile();
      }
      for (let look = 1; look < LAST_LOOKS; look++) this.hasHeardClaim();
      return this.hasHeardClaim();
    };
    if (listen(HOLD_BACK_MS_PER_DOUBLING * Math.log2(rank + 1))) return false;
    const sends = new PendingSends<number>(mpi, () => {});
    for (let other = 0; other < size; other++) {
      // Unchecked: a rank that cannot be reached is no reason to keep this rank's error from the user.
      if (other !== rank) mpi.call.Isend(0, 0, mpi.constants.BYTE, other, Tag.failure, comm, sends.add(other));
    }
    listen(CLAIM_MS);
    return rank < this.#lowestClaimant;
  }
}
