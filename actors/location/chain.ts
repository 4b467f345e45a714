import { Fifo } from "../base/fifo";

export interface Chained<Item> {
  readonly tag: number;
  /** Whether it is in its chain. An item joins a chain only once. */
  chained: boolean;
  previous: Item | undefined;
  next: Item | undefined;
}

/** A search that passes this many items makes an index. */
const SHORT = 8;

/**
 * A list in order of arrival, which finds its first item with a tag, and removes any, in constant time on average.
 * What is wanted is nearly always first, so there is no index until a search has been long.
 */
export class Chain<Item extends Chained<Item>> {
  size = 0;
  #first: Item | undefined;
  #last: Item | undefined;
  /** Removed items stay in it until a search meets them, or until they are so many that the index is dropped. */
  #byTag: Map<number, Fifo<Item>> | undefined;
  #removed = 0;

  push(item: Item): void {
    if (this.#last === undefined) this.#first = item;
    else this.#last.next = item;
    item.previous = this.#last;
    item.chained = true;
    this.#last = item;
    this.size++;
    if (this.#byTag !== undefined) index(this.#byTag, item);
  }

  find(tag: number): Item | undefined {
    const first = this.#first;
    return first === undefined || first.tag === tag ? first : this.#search(tag);
  }

  #search(tag: number): Item | undefined {
    if (this.#byTag === undefined) {
      for (let item = this.#first, passed = 0; passed < SHORT; item = item.next, passed++) {
        if (item === undefined || item.tag === tag) return item;
      }
      this.#byTag = new Map();
      this.#removed = 0;
      for (const item of this) index(this.#byTag, item);
    }
    const alike = this.#byTag.get(tag);
    while (alike?.first?.chained === false) alike.shift();
    return alike?.first;
  }

  remove(item: Item): void {
    const { previous, next } = item;
    if (previous === undefined) this.#first = next;
    else previous.next = next;
    if (next === undefined) this.#last = previous;
    else next.previous = previous;
    item.previous = item.next = undefined;
    item.chained = false;
    this.size--;
    if (this.#byTag !== undefined && ++this.#removed > this.size) this.#byTag = undefined;
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (let item = this.#first; item !== undefined; item = item.next) yield item;
  }
}

function index<Item extends Chained<Item>>(byTag: Map<number, Fifo<Item>>, item: Item): void {
  if (!byTag.has(item.tag)) byTag.set(item.tag, new Fifo());
  byTag.get(item.tag)!.push(item);
}
