import { Memory } from "../../wire/memory";
import { addressOf } from "./binding";

/**
 * A packet is one MPI message on the frame tag: two words, then perhaps a frame.
 *
 * - Word 0 returns credit. MPI queues unexpected messages without limit, so a sender spends credit on every packet,
 *   and gets it back once the packet has been delivered.
 * - Word 1 is the frame's length; or, negated, a count of bulk bytes that follow in chunks on the bulk tag; or 0.
 *   A count raised by OFFERED proposes a handover in place of the chunks.
 */
export const HEADER_BYTES = 8;
export const CREDIT_WORD = 0;
export const CONTENT_WORD = 1;
export const OFFERED = 2 ** 30;

/** Bulk bytes travel in MPI messages of this size, so no count nears 2^31, and copying overlaps with sending. */
export const CHUNK_BYTES = 256 * 1024;

/** A packet's price in credit: its frame, plus about what a receiver spends on holding it. */
export const costOf = (content: number) => Math.max(content, 0) + 256;

/** The credit that each channel starts with. A large job has less on each, so that a rank's total stays bounded. */
export function windowFor(ranks: number, frameLimit: number): number {
  return Math.max(4 * costOf(frameLimit), Math.min(2 ** 20, Math.floor(2 ** 26 / ranks)));
}

/** Memory that MPI may use between calls. */
export class NativeMemory extends Memory {
  readonly address: number;

  constructor(size: number) {
    super(new ArrayBuffer(size));
    this.address = addressOf(this.bytes);
  }
}
