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

const POLLS_PER_CHORES = 128;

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
  readonly #chores: () => boolean;
  #polls = 0;
  #longestSleep = Number.POSITIVE_INFINITY;
  /** Whether a send has been refused since a poll last reported room. */
  #refused = false;
  #closed = false;

  /**
   * Rank 0's `frameLimit` holds for all, because a packet must fit the receive that was posted for it.
   * `chores` is other MPI work that needs a look now and then; it says whether it found any.
   */
  constructor(world: World, frameLimit: number, settings: MpiSettings, chores = () => false) {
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
    this.#watch = new Watch(world.crowded, chores);
    this.#chores = chores;
    world.barrier();
  }

  get postedReceives(): number {
    return this.#receives.count;
  }

  get pendingSends(): number {
    return this.#outbox.pendingSends;
  }

  sendFrame(destination: number, memory: Memory, length: number): boolean {
    if (!this.#closed && this.#outbox.sendFrame(destination, memory, length)) return true;
    this.#refused = true;
    return false;
  }

  sendBulk(destination: number, bytes: Uint8Array): number {
    const taken = this.#closed ? 0 : this.#bulk.send(destination, bytes);
    if (taken < bytes.length) this.#refused = true;
    return taken;
  }

  poll(receiver: Receiver): boolean {
    if (this.#closed) return false;
    if (this.#inbox.poll(receiver) || this.#madeRoom()) return true;
    if (++this.#polls === POLLS_PER_CHORES) {
      this.#polls = 0;
      this.#chores();
    }
    return false;
  }

  arm(wake: () => void): void {
    if (this.#closed) return;
    const due = performance.now() + this.#longestSleep;
    this.#watch.start(() => this.#inbox.hasNews() || this.#madeRoom() || performance.now() > due, wake);
  }

  wakeEvery(milliseconds: number): void {
    this.#longestSleep = milliseconds;
  }

  disarm(): void {
    if (!this.#closed) this.#watch.stop();
  }

  /**
   * Whether a send was refused, and any send has completed since we last asked. The outbox keeps that flag, because it
   * also collects completed sends while it sends to other ranks.
   */
  #madeRoom(): boolean {
    this.#outbox.reap();
    if (!this.#refused || !this.#outbox.takeCompletions()) return false;
    this.#refused = false;
    return true;
  }

  /** Resolves once `isDone` says so, doing the chores meanwhile. For use while nothing else is armed. */
  until(isDone: () => boolean): Promise<void> {
    return this.#watch.until(isDone);
  }

  /**
   * Starts to close, and gives the step that finishes it. That returns true once every rank is closing and MPI holds
   * nothing of ours: each packet has been received (and dropped, if it came this late), and no receive is posted.
   */
  beginClose(): () => boolean {
    this.#closed = true;
    this.#watch.stop();
    const steps = this.#closingSteps();
    const discard = discardingReceiver();
    return () => {
      while (this.#inbox.poll(discard));
      this.#outbox.reap();
      return steps.next().done === true;
    };
  }

  *#closingSteps(): Generator<void> {
    const { mpi, comm, size } = this.#world;
    const { BYTE } = mpi.constants;
    const request = handleCell();
    // Until all are closing, credit still goes back: a rank may be sending what nobody will ask for.
    mpi.check("Ibarrier", mpi.call.Ibarrier(comm, request.address));
    while (!mpi.isComplete(request.address)) yield;

    this.#outbox.seal();
    const packetsFrom = new Float64Array(size);
    const sent = addressOf(this.#outbox.packetsTo);
    mpi.check("Ialltoall", mpi.call.Ialltoall(sent, 8, BYTE, addressOf(packetsFrom), 8, BYTE, comm, request.address));
    while (!mpi.isComplete(request.address)) yield;

    const expected = packetsFrom.reduce((a, b) => a + b);
    while (this.#inbox.packetsReceived < expected || !this.#inbox.isEmpty) yield;
    while (!this.#handover.settle() || this.pendingSends > 0) yield;
    this.#receives.cancel();
  }
}
