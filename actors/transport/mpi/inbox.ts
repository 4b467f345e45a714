import { copyWords, Memory } from "../../wire/memory";
import type { Receiver } from "../transport";
import { BulkInflow } from "./bulk-inflow";
import type { Handover } from "./handover";
import type { Outbox } from "./outbox";
import { CONTENT_WORD, CREDIT_WORD, HEADER_BYTES, OFFERED } from "./packet";
import type { PostedReceives, ReceiveSlot } from "./posted-receives";
import type { World } from "./world";

/** Packets that one poll takes at most, so that a flood cannot keep the location from its other work. */
const POLL_LIMIT = 32;

/**
 * One rank's bulk bytes and packets that must be delivered before its next packet. The sender's credit bounds their
 * size.
 */
interface Backlog {
  readonly bulk: BulkInflow;
  readonly packets: Memory[];
}

/** The receiving half of the MPI transport: it delivers each rank's packets in order, and holds those that must wait. */
export class Inbox {
  packetsReceived = 0;
  readonly #world: World;
  readonly #receives: PostedReceives;
  readonly #outbox: Outbox;
  readonly #handover: Handover;
  readonly #backlogs = new Map<number, Backlog>();

  constructor(world: World, receives: PostedReceives, outbox: Outbox, handover: Handover) {
    this.#world = world;
    this.#receives = receives;
    this.#outbox = outbox;
    this.#handover = handover;
  }

  get isEmpty(): boolean {
    return this.#backlogs.size === 0;
  }

  /** Whether a poll might deliver something that an earlier one could not. */
  hasNews(): boolean {
    return this.#receives.hasPacket() || this.#backlogs.values().some(({ bulk }) => bulk.active);
  }

  /**
   * Stops short of two frames in a row from one rank. The program may have to act on the first before the second is
   * handled, as when it names the array that the next message is to land in.
   */
  poll(receiver: Receiver): boolean {
    const receives = this.#receives;
    let moved = false;
    let previous = -1;
    for (let taken = 0; taken < POLL_LIMIT && receives.hasPacket() && receives.nextSource !== previous; taken++) {
      previous = receives.nextSource;
      this.#arrive(receiver, receives.take());
      moved = true;
      // A lone packet is usually a request or its reply, and looking for a second would delay the answer.
      if (receives.streak === 1 || this.#world.size === 2) break;
    }
    if (this.#backlogs.size === 0) return moved;
    for (const [source, backlog] of this.#backlogs) moved = this.#advance(receiver, source, backlog) || moved;
    return moved;
  }

  #arrive(receiver: Receiver, { source, memory }: ReceiveSlot): void {
    this.packetsReceived++;
    this.#outbox.earn(source, memory.words[CREDIT_WORD]!);
    const content = memory.words[CONTENT_WORD]!;
    if (content === 0) return;
    let backlog = this.#backlogs.size === 0 ? undefined : this.#backlogs.get(source);
    if (backlog === undefined && content > 0 && receiver.accepts(source)) {
      this.#outbox.owe(source, content);
      receiver.frame(source, memory, HEADER_BYTES, HEADER_BYTES + content);
      return;
    }
    if (backlog === undefined) {
      backlog = { bulk: new BulkInflow(this.#world, source), packets: [] };
      this.#backlogs.set(source, backlog);
    }
    const length = HEADER_BYTES + Math.max(content, 0);
    const copy = Memory.allocate(length);
    copyWords(memory, length, copy, 0);
    backlog.packets.push(copy);
  }

  #advance(receiver: Receiver, source: number, { bulk, packets }: Backlog): boolean {
    let moved = false;
    for (;;) {
      const content = packets[0]?.words[CONTENT_WORD] ?? 0;
      // Chunks join those already under way; a frame or a handover must wait for them.
      const isChunks = content < 0 && content > -OFFERED;
      if (!isChunks && bulk.active) moved = bulk.advance(receiver) || moved;
      if (content === 0 || (!isChunks && bulk.active) || (content > 0 && !receiver.accepts(source))) break;
      const packet = packets.shift()!;
      this.#outbox.owe(source, content);
      moved = true;
      if (content > 0) {
        receiver.frame(source, packet, HEADER_BYTES, HEADER_BYTES + content);
        break;
      }
      if (isChunks) bulk.expect(-content);
      else this.#answerOffer(receiver, source, -content - OFFERED, bulk);
    }
    if (packets.length === 0 && !bulk.active) this.#backlogs.delete(source);
    return moved;
  }

  #answerOffer(receiver: Receiver, source: number, length: number, bulk: BulkInflow): void {
    if (this.#handover.receive(source, length, receiver.bulkSpace(source))) receiver.bulkFilled(source, length);
    else bulk.expect(length);
  }
}
