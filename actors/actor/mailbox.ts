import { Fifo } from "../base/fifo";
import { callKey, type Letter, STOP } from "./exchange";

/** What a waiting letter costs beyond its arguments. */
const LETTER_BYTES = 128;

const isWithdrawn = (letter: Letter) => !letter.oneWay && letter.number === 0;

/** The letters that wait for one actor. Their bytes count against their senders, which slows those down. */
export class Mailbox {
  /** How many letters are still wanted. */
  size = 0;
  #letters = new Fifo<Letter>();
  /** Made when the first call is withdrawn, so that many timeouts do not each search the queue. */
  #calls: Map<string, Letter> | undefined;

  get first(): Letter | undefined {
    while (this.#letters.length > 0 && isWithdrawn(this.#letters.first!)) this.#letters.shift();
    return this.#letters.first;
  }

  push(letter: Letter): void {
    this.#letters.push(letter);
    this.#count(letter, 1);
    if (!letter.oneWay) this.#calls?.set(callKey(letter.source.id, letter.number), letter);
  }

  shift(): Letter | undefined {
    const letter = this.first;
    if (letter === undefined) return undefined;
    this.#letters.shift();
    this.#release(letter);
    return letter;
  }

  toArray(): Letter[] {
    return this.#letters.toArray().filter((letter) => !isWithdrawn(letter));
  }

  /** Takes out a call that its sender has given up, and returns it if it was here. A stop cannot be taken back. */
  withdraw(source: number, number: number): Letter | undefined {
    this.#calls ??= new Map(this.toArray().map((letter) => [callKey(letter.source.id, letter.number), letter]));
    const letter = this.#calls.get(callKey(source, number));
    if (letter === undefined || letter.method === STOP) return undefined;
    this.#release(letter);
    letter.number = 0;
    if (this.#letters.length > 2 * this.size) this.#compact();
    return letter;
  }

  #compact(): void {
    const wanted = this.toArray();
    this.#letters = new Fifo();
    for (const letter of wanted) this.#letters.push(letter);
  }

  #release(letter: Letter): void {
    this.#count(letter, -1);
    this.#calls?.delete(callKey(letter.source.id, letter.number));
  }

  #count(letter: Letter, change: number): void {
    this.size += change;
    letter.source.unclaimedBytes += change * (letter.bytes + LETTER_BYTES);
  }
}
