import type { Handover } from "./handover";
import type { Outbox } from "./outbox";
import { CHUNK_BYTES } from "./packet";
import type { PostedReceives } from "./posted-receives";

/** Below this, a handover's extra messages cost more than the copy that it saves. */
const HANDOVER_BYTES = CHUNK_BYTES;
/** A sender waits for a handover about as long as copying through send buffers would take. */
const COPIED_BYTES_PER_MS = 2 * 2 ** 20;
const LONGEST_PATIENCE_MS = 2;
/**
 * How long to wait for a rank that accepted a handover within this time. It is probably just paused, as by a garbage
 * collection. Waiting only 2 ms halved the measured bandwidth of a stream of arrays.
 */
const STREAM_PATIENCE_MS = 10;
/** One call starts no further handover after this long, so that timers get their turn. */
const LONGEST_CALL_MS = 50;

/** Chooses how bulk bytes leave: by handover if the other rank is listening, and otherwise copied, in chunks. */
export class BulkOutflow {
  readonly #outbox: Outbox;
  readonly #receives: PostedReceives;
  readonly #handover: Handover | undefined;
  readonly #lastHandover = new Map<number, number>();

  /** A crowded host does without handovers: ranks that wait for each other there may share a core. */
  constructor(outbox: Outbox, receives: PostedReceives, handover: Handover | undefined) {
    this.#outbox = outbox;
    this.#receives = receives;
    this.#handover = handover;
  }

  /** Gives the length of the prefix that was taken. */
  send(destination: number, bytes: Uint8Array): number {
    const stopAt = performance.now() + LONGEST_CALL_MS;
    let sent = 0;
    do {
      const rest = bytes.subarray(sent);
      const deadline = this.#deadline(destination, rest.length);
      // A packet that comes in suggests that the other rank is sending too, and so is not listening.
      const isPatient = () => !this.#receives.peek() && performance.now() < deadline;
      const handover = rest.length >= HANDOVER_BYTES ? this.#handoverOnceClear(destination, isPatient) : undefined;
      const run = rest.subarray(0, this.#outbox.announce(destination, rest.length, handover !== undefined));
      sent += run.length;
      if (run.length === 0 || !handover?.send(destination, run, isPatient)) {
        this.#outbox.sendChunks(destination, run);
        break;
      }
      this.#lastHandover.set(destination, performance.now());
    } while (sent < bytes.length && performance.now() < stopAt);
    return sent;
  }

  #deadline(destination: number, length: number): number {
    const now = performance.now();
    const isStreaming = now - (this.#lastHandover.get(destination) ?? Number.NEGATIVE_INFINITY) < STREAM_PATIENCE_MS;
    const copyTime = Math.min(LONGEST_PATIENCE_MS, length / COPIED_BYTES_PER_MS);
    return now + (isStreaming ? (copyTime * STREAM_PATIENCE_MS) / LONGEST_PATIENCE_MS : copyTime);
  }

  #handoverOnceClear(destination: number, isPatient: () => boolean): Handover | undefined {
    while (this.#handover !== undefined && isPatient()) {
      if (this.#outbox.isClear(destination) && this.#handover.hasReplied(destination)) return this.#handover;
    }
    return undefined;
  }
}
