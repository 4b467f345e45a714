import { ActorStoppedError } from "../base/errors";
import { encodeValue } from "../wire/encode";
import { Writer } from "../wire/writer";
import type { ActorExit } from "./types";

const PAGE = 1024;
/** How many encoded bytes of different errors are kept. */
const KEPT_BYTES = 2 ** 24;

interface Failure {
  readonly exit: ActorExit;
  readonly bytes: number;
}

/**
 * How each actor of a pool ended, for a watcher that comes late. That an actor failed is never forgotten, at four bytes
 * for each. Equal errors are kept once, and the oldest give way.
 */
export class Exits {
  /** By actor, in pages: the number of its failure, or 0. */
  readonly #pages = new Map<number, Uint32Array>();
  readonly #failures = new Map<number, Failure>();
  readonly #numbersByHash = new Map<number | bigint, number>();
  #lastNumber = 0;
  #bytes = 0;

  record(actor: number, exit: ActorExit): void {
    if (exit.reason === "stopped") return;
    const page = Math.floor(actor / PAGE);
    if (!this.#pages.has(page)) this.#pages.set(page, new Uint32Array(PAGE));
    this.#pages.get(page)![actor % PAGE] = this.#numberOf(exit);
  }

  of(actor: number): ActorExit {
    const number = this.#pages.get(Math.floor(actor / PAGE))?.[actor % PAGE] ?? 0;
    if (number === 0) return { reason: "stopped" };
    const forgotten = () => new ActorStoppedError(`actor ${actor} failed too long ago for its error to be kept`);
    return this.#failures.get(number)?.exit ?? { reason: "failed", error: forgotten() };
  }

  #numberOf(exit: ActorExit): number {
    const writer = new Writer(256);
    writer.references = "named";
    encodeValue(writer, exit);
    const hash = Bun.hash(writer.view());
    const known = this.#numbersByHash.get(hash);
    if (known !== undefined) return known;
    for (const [oldHash, oldNumber] of this.#numbersByHash) {
      if (this.#bytes + writer.length <= KEPT_BYTES) break;
      this.#bytes -= this.#failures.get(oldNumber)!.bytes;
      this.#failures.delete(oldNumber);
      this.#numbersByHash.delete(oldHash);
    }
    this.#bytes += writer.length;
    this.#failures.set(++this.#lastNumber, { exit, bytes: writer.length });
    this.#numbersByHash.set(hash, this.#lastNumber);
    return this.#lastNumber;
  }
}
