import type { DirectCopy } from "./direct-copy";
import { OFFER, type RingReader, type RingWriter } from "./ring";

/** Bytes are offered for a direct copy only if there are more than this, and than the ring holds. */
export const LEAST_OFFER = 2 ** 18;
/** A sender waits for a millisecond per this many bytes, about as long as the way through the ring would take. */
const BYTES_PER_MS = 3e6;
const LONGEST_WAIT_MS = 8;
/** Waiting for a peer that is always busy is wasted, so each further offer that it misses adds this much to a pause. */
const PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 200;

/** The rings to and from one process. */
interface Channel {
  readonly writer: RingWriter;
  readonly reader: RingReader;
  readonly stampOut: number;
}

/** Decides when to offer one process a direct copy, and how long to wait for it. */
export class Offers {
  readonly #direct: DirectCopy;
  readonly #channel: Channel;
  readonly #rouse: () => void;
  /** The ring entry of the last offer. */
  #at = 0;
  #isRefused = false;
  #missedInARow = 0;
  #pausedUntil = 0;

  constructor(direct: DirectCopy, channel: Channel, rouse: () => void) {
    this.#direct = direct;
    this.#channel = channel;
    this.#rouse = rouse;
  }

  /** Puts an offer of `bytes` in the ring, if they are many and the system can copy them. */
  make(bytes: Uint8Array): boolean {
    const { writer, stampOut } = this.#channel;
    if (bytes.length <= Math.max(LEAST_OFFER, writer.size) || this.#isRefused) return false;
    if (!this.#direct.isAvailable || !writer.reserve(OFFER)) return false;
    this.#at = writer.at;
    this.#direct.describe(this.#at, bytes);
    writer.publish(OFFER, stampOut);
    this.#rouse();
    return true;
  }

  /** What has become of the last offer. This process copies a half if it `mayHelp`, and has nothing to read. */
  check(mayHelp: boolean): "open" | "copied" | "failed" {
    const outcome = this.#direct.check(this.#at, mayHelp && !this.#hasMail());
    if (outcome === "failed") this.#isRefused = true;
    return outcome;
  }

  /** Makes an offer and waits for it. False if the peer did not come in time, or the copy failed. */
  copyNow(bytes: Uint8Array): boolean {
    const started = performance.now();
    if (started < this.#pausedUntil || this.#hasMail() || !this.make(bytes)) return false;
    const deadline = started + Math.min(LONGEST_WAIT_MS, bytes.length / BYTES_PER_MS);
    // A peer that has written to us may be waiting with an offer of its own.
    const outcome = this.#direct.complete(this.#at, () => this.#hasMail() || performance.now() > deadline);
    if (outcome === "copied") this.#missedInARow = 0;
    else if (outcome === "failed") this.#isRefused = true;
    else this.#pausedUntil = performance.now() + Math.min(LONGEST_PAUSE_MS, PAUSE_MS * this.#missedInARow++);
    return outcome === "copied";
  }

  #hasMail(): boolean {
    return this.#channel.reader.peek() !== 0;
  }
}
