import type { Memory } from "../../wire/memory";
import type { Receiver, Transport } from "../transport";
import { addressOf, handleCell } from "./binding";
import { BulkOutflow } from "./bulk-outflow";
import { Handover } from "./handover";
import { Inbox } from "./inbox";
import { Outbox } from "./outbox";
import { CHUNK_BYTES, HEADER_BYTES } from "./packet";
import { PostedReceives } from "./posted-receives";
import type { MpiSettings } from "./settings";
import { Watch } from "./watch";
import type { World } from "./world";

/** Takes what is still under way when the job ends. */
function discardingReceiver(): Receiver {
  const space = new Uint8Array(CHUNK_BYTES);
  return { accepts: () => true, frame() {}, bulkSpace: () => space, bulkFilled() {}, lost() {} };
}

/** Channels between the ranks of an MPI job. Making one and closing it are collective. */
export class MpiTransport implements Transport {
  readonly id: number;
  readonly locations: number;
  readonly hosts: readonly number[];
  readonly frameLimit: number;
  readonly crowded: boolean;
  readonly #world: World;
  readonly #outbox: Outbox;
  readonly #receives: PostedReceives;
  readonly #handover: Handover;
  readonly #inbox: Inbox;
  readonly #bulk: BulkOutflow;
  readonly #watch: Watch;
  /** Whether a send has been refused since a poll last reported room. */
  #refused = false;
  #closed = false;

  /** Rank 0's `frameLimit` holds for all, because a packet must fit the receive that was posted for it. */
  constructor(world: World, frameLimit: number, settings: MpiSettings) {
    this.#world = world;
    this.id = world.rank;
    this.locations = world.size;
    this.hosts = world.hosts;
    this.crowded = world.crowded;
    this.frameLimit = world.agreeOn(frameLimit);
    this.#outbox = new Outbox(world, this.frameLimit, settings.maxSends);
    this.#receives = new PostedReceives(world, HEADER_BYTES + this.frameLimit, settings);
    this.#handover = new Handover(world);
    this.#inbox = new Inbox(world, this.#receives, this.#outbox, this.#handover);
    this.#bulk = new BulkOutflow(this.#outbox, this.#receives, world.crowded ? undefined : this.#handover);
    this.#watch = new Watch(world.crowded);
    world.barrier();
  }

  get postedReceives(): number {
    return this.#receives.count;
  }

  get pendingSends(): number {
    return this.#outbox.pendingSends;
  }

  sendFrame(destination: number, memory: Memory, length: number): boolean {
    if (this.#outbox.sendFrame(destination, memory, length)) return true;
    this.#refused = true;
    return false;
  }

  sendBulk(destination: number, bytes: Uint8Array): number {
    const taken = this.#closed ? 0 : this.#bulk.send(destination, bytes);
    if (taken < bytes.length) this.#refused = true;
    return taken;
  }

  poll(receiver: Receiver): boolean {
    return !this.#closed && (this.#inbox.poll(receiver) || this.#madeRoom());
  }

  arm(wake: () => void): void {
    if (!this.#closed) this.#watch.start(() => this.#inbox.hasNews() || this.#madeRoom(), wake);
  }

  disarm(): void {
    if (!this.#closed) this.#watch.stop();
  }

  /** Not "a send completed just now": the outbox also reaps while it sends to other ranks. */
  #madeRoom(): boolean {
    this.#outbox.reap();
    if (!this.#refused || !this.#outbox.takeCompletions()) return false;
    this.#refused = false;
    return true;
  }

  /**
   * Resolves once every rank has called it and MPI holds nothing of ours: each packet sent has been received
   * (and dropped, if it came this late), and the posted receives are cancelled.
   */
  async close(): Promise<void> {
    this.#closed = true;
    this.#watch.stop();
    this.#outbox.seal();
    const { mpi, comm, size } = this.#world;
    const { BYTE } = mpi.constants;
    const packetsFrom = new Float64Array(size);
    const request = handleCell();
    const sent = addressOf(this.#outbox.packetsTo);
    mpi.check("Ialltoall", mpi.call.Ialltoall(sent, 8, BYTE, addressOf(packetsFrom), 8, BYTE, comm, request.address));

    const discard = discardingReceiver();
    await this.#watch.until(() => {
      while (this.#inbox.poll(discard));
      this.#outbox.reap();
      const isQuiet = this.#handover.settle() && this.pendingSends === 0 && this.#inbox.isEmpty;
      if (!mpi.isComplete(request.address) || !isQuiet) return false;
      return this.#inbox.packetsReceived === packetsFrom.reduce((a, b) => a + b);
    });
    this.#receives.cancel();
  }
}
