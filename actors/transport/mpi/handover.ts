import { Cells } from "./binding";
import { PendingSends } from "./pending-sends";
import { Tag, type World } from "./world";

/** Marks a pending request as a send, as opposed to the receive of a reply. */
const SEND = -1;

/**
 * Moves bulk bytes straight from the caller's array, where both ranks are free to do it now. That measured three
 * times the speed of a copy through send buffers, but each rank blocks until the bytes have moved, so both must agree.
 *
 * The sender offers in a packet, and waits a moment for the reply. It always sends a verdict within that moment:
 * yes if the reply came and was yes. The receiver always replies and then waits for the verdict. So neither
 * waits for a rank that has gone off to compute.
 */
export class Handover {
  readonly #world: World;
  readonly #pending: PendingSends<number>;
  readonly #replies: Cells;
  readonly #awaitsReply: Uint8Array;
  readonly #verdict = new Cells(1);
  readonly #noAndYes = new Cells(2);

  constructor(world: World) {
    this.#world = world;
    this.#replies = new Cells(world.size);
    this.#awaitsReply = new Uint8Array(world.size);
    this.#noAndYes.words[1] = 1;
    this.#pending = new PendingSends(world.mpi, (rank) => {
      if (rank !== SEND) this.#awaitsReply[rank] = 0;
    });
  }

  /** Whether MPI holds no request of this object. */
  settle(): boolean {
    this.#pending.reap();
    return this.#pending.items.length === 0;
  }

  /** Whether `destination` has replied to the last offer. */
  hasReplied(destination: number): boolean {
    this.#pending.reap();
    return this.#awaitsReply[destination] === 0;
  }

  /** Follows the packet that offered `bytes`. True if they were sent; otherwise they must follow in chunks. */
  send(destination: number, bytes: Uint8Array, isPatient: () => boolean): boolean {
    const { mpi, comm } = this.#world;
    const { BYTE } = mpi.constants;
    const reply = this.#replies.address + 4 * destination;
    this.#awaitsReply[destination] = 1;
    mpi.check("Irecv", mpi.call.Irecv(reply, 4, BYTE, destination, Tag.reply, comm, this.#pending.add(destination)));
    while (!this.hasReplied(destination) && isPatient());
    const agreed = this.#awaitsReply[destination] === 0 && this.#replies.words[destination] === 1;
    this.#say(destination, Tag.verdict, agreed);
    if (agreed) mpi.check("Send", mpi.call.Send(bytes, bytes.length, BYTE, destination, Tag.bulk, comm));
    return agreed;
  }

  /** Answers an offer of `length` bytes. True if they are now in `space`; otherwise they follow in chunks. */
  receive(source: number, length: number, space: Uint8Array | undefined): boolean {
    const { mpi, comm } = this.#world;
    const { BYTE, STATUS_IGNORE } = mpi.constants;
    this.#pending.reap();
    this.#say(source, Tag.reply, space !== undefined && space.length >= length);
    mpi.check("Recv", mpi.call.Recv(this.#verdict.address, 4, BYTE, source, Tag.verdict, comm, STATUS_IGNORE));
    if (this.#verdict.words[0] === 0) return false;
    mpi.check("Recv", mpi.call.Recv(space!, length, BYTE, source, Tag.bulk, comm, STATUS_IGNORE));
    return true;
  }

  #say(rank: number, tag: number, yes: boolean): void {
    const { mpi, comm } = this.#world;
    const word = this.#noAndYes.address + (yes ? 4 : 0);
    mpi.check("Isend", mpi.call.Isend(word, 4, mpi.constants.BYTE, rank, tag, comm, this.#pending.add(SEND)));
  }
}
