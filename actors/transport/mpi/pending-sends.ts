import { Cells, type Mpi } from "./binding";

/** MPI sends in flight, each with what must stay alive until it completes. */
export class PendingSends<Item> {
  readonly items: Item[] = [];
  readonly #mpi: Mpi;
  readonly #completed: (item: Item) => void;
  readonly #handleWords: number;
  readonly #count = new Cells(1);
  /** `items[i]` has its request at index i, since MPI_Testsome takes one array. */
  #requests: Cells;
  #indices = new Cells(16);

  constructor(mpi: Mpi, completed: (item: Item) => void) {
    this.#mpi = mpi;
    this.#completed = completed;
    this.#handleWords = mpi.constants.handleBytes / 4;
    this.#requests = new Cells(this.#indices.words.length * this.#handleWords);
  }

  /** The address at which the send that starts next must store its request. */
  add(item: Item): number {
    const index = this.items.length;
    if (index === this.#indices.words.length) {
      const { words } = this.#requests;
      this.#requests = new Cells(2 * words.length);
      this.#requests.words.set(words);
      this.#indices = new Cells(2 * index);
    }
    this.items.push(item);
    return this.#requests.address + index * this.#handleWords * 4;
  }

  /** Lets go of the sends that have completed, and says whether there were any. The rest keep their order. */
  reap(): boolean {
    const { items } = this;
    if (items.length === 0) return false;
    const mpi = this.#mpi;
    const code = mpi.call.Testsome(
      items.length,
      this.#requests.address,
      this.#count.address,
      this.#indices.address,
      mpi.constants.STATUS_IGNORE,
    );
    mpi.check("Testsome", code);
    const count = this.#count.words[0]!;
    if (count <= 0) return false;
    const slots: (Item | undefined)[] = items;
    for (let i = 0; i < count; i++) {
      const index = this.#indices.words[i]!;
      this.#completed(items[index]!);
      slots[index] = undefined;
    }
    this.#closeGaps(slots);
    return true;
  }

  #closeGaps(slots: (Item | undefined)[]): void {
    const requests = this.#requests.words;
    const width = this.#handleWords;
    let kept = 0;
    for (let index = 0; index < slots.length; index++) {
      if (slots[index] === undefined) continue;
      slots[kept] = slots[index];
      for (let word = 0; word < width; word++) requests[kept * width + word] = requests[index * width + word]!;
      kept++;
    }
    while (slots.length > kept) slots.pop();
  }
}
