import { type Cells, handleCell } from "./binding";
import { NativeMemory } from "./packet";
import type { MpiSettings } from "./settings";
import { Tag, type World } from "./world";

export interface ReceiveSlot {
  readonly memory: NativeMemory;
  readonly request: Cells;
  /** Who filled it, or -1 while it waits. */
  source: number;
}

/**
 * A ring of receives from any rank, posted before their packets come. MPI fills them in the order of posting,
 * so taking them in that order keeps each sender's order.
 */
export class PostedReceives {
  readonly #world: World;
  readonly #packetBytes: number;
  readonly #maxReceives: number;
  readonly #slots: ReceiveSlot[] = [];
  #oldest = 0;
  /**
   * The slot of the last packet taken. Its receive is posted again at the next poll, so that the reply leaves first.
   */
  #taken: ReceiveSlot | undefined;
  #streak = 0;

  constructor(world: World, packetBytes: number, { minReceives, maxReceives }: MpiSettings) {
    this.#world = world;
    this.#packetBytes = packetBytes;
    this.#maxReceives = maxReceives;
    while (this.#slots.length < minReceives) this.#slots.push(this.#newSlot());
  }

  get count(): number {
    return this.#slots.length;
  }

  /** How many packets have been taken since a look last found none. */
  get streak(): number {
    return this.#streak;
  }

  /** Who sent the packet that `take` would give. */
  get nextSource(): number {
    return this.#slots[this.#oldest]!.source;
  }

  hasPacket(): boolean {
    if (this.#taken !== undefined) this.#postTaken(this.#taken);
    return this.peek();
  }

  /** Like `hasPacket`, but leaves the last packet taken intact, since its handler may be the caller. */
  peek(): boolean {
    const slot = this.#slots[this.#oldest]!;
    if (slot.source >= 0) return slot !== this.#taken;
    const { mpi } = this.#world;
    if (!mpi.isComplete(slot.request.address)) {
      this.#streak = 0;
      return false;
    }
    slot.source = mpi.source;
    return true;
  }

  /** After `hasPacket` said yes. The slot's contents are valid until the next `hasPacket`. */
  take(): ReceiveSlot {
    this.#taken = this.#slots[this.#oldest]!;
    this.#oldest = this.#oldest + 1 === this.#slots.length ? 0 : this.#oldest + 1;
    this.#streak++;
    return this.#taken;
  }

  /** Call once no packet is under way. */
  cancel(): void {
    const { mpi } = this.#world;
    for (const slot of this.#slots.filter(({ source }) => source < 0)) {
      mpi.check("Cancel", mpi.call.Cancel(slot.request.address));
      mpi.check("Wait", mpi.call.Wait(slot.request.address, mpi.constants.STATUS_IGNORE));
    }
  }

  #postTaken(slot: ReceiveSlot): void {
    this.#taken = undefined;
    const grows = this.#oldest === 0 && this.#slots.length < this.#maxReceives && this.#isOutrun();
    this.#post(slot);
    for (let more = grows ? this.#slots.length : 0; more > 0 && this.#slots.length < this.#maxReceives; more--) {
      this.#slots.push(this.#newSlot());
    }
  }

  /** Whether a packet has found no receive to land in. Asked once per lap: a longer ring is slower for light traffic. */
  #isOutrun(): boolean {
    return this.#streak >= this.#slots.length && this.#world.mpi.probe(this.#world.comm, Tag.frame) >= 0;
  }

  #newSlot(): ReceiveSlot {
    const slot = { memory: new NativeMemory(this.#packetBytes), request: handleCell(), source: -1 };
    this.#post(slot);
    return slot;
  }

  #post(slot: ReceiveSlot): void {
    const { mpi, comm } = this.#world;
    const { BYTE, ANY_SOURCE } = mpi.constants;
    slot.source = -1;
    const code = mpi.call.Irecv(
      slot.memory.address,
      this.#packetBytes,
      BYTE,
      ANY_SOURCE,
      Tag.frame,
      comm,
      slot.request.address,
    );
    mpi.check("Irecv", code);
  }
}
