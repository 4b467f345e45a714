import { tryLibc, yieldCore } from "../../base/machine/libc";
import type { Memory } from "../../wire/memory";

/*
 * Linux can copy between two processes of one user (process_vm_readv(2)), where a ring needs two copies. The sender
 * puts an offer in the ring, which says where the bytes are. The receiver says where they belong, and then
 * each copies one half. Whenever that does not come about, the sender uses the ring after all.
 */

/** An offer is one cache line. After the ring's two words come these. */
const STATE = 2;
const SECOND_HALF = 3;
const SENDER_PID = 4;
const RECEIVER_PID = 5;
/** Its last three doubles. */
const LENGTH = 5;
const SOURCE = 6;
const TARGET = 7;

/** What the whole offer, or its second half, has come to. */
const OPEN = 0;
const TAKEN = 1;
const DONE = 2;
const FAILED = 3;
const WITHDRAWN = 4;

/** After this many milliseconds, a wait for the other side's half sleeps, and checks that the other side lives. */
const SPIN = 20;

const CALL = { args: ["i32", "ptr", "u64", "ptr", "u64", "u64"], returns: "i64" } as const;
const openCalls = () => tryLibc({ process_vm_readv: CALL, process_vm_writev: CALL });
type Calls = NonNullable<ReturnType<typeof openCalls>>;

const addressOf = (bytes: Uint8Array): number => (require("bun:ffi") as typeof import("bun:ffi")).ptr(bytes);

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Both sides of offers in one job's shared memory. `at` is always the offset of an offer's ring entry. */
export class DirectCopy {
  readonly #words: Int32Array;
  readonly #doubles: Float64Array;
  readonly #calls: Calls | undefined = process.platform === "linux" ? openCalls() : undefined;
  /** Two `iovec`s: an address and a length. */
  readonly #here = new BigUint64Array(2);
  readonly #there = new BigUint64Array(2);

  constructor({ words, doubles }: Memory) {
    this.#words = words;
    this.#doubles = doubles;
  }

  get isAvailable(): boolean {
    return this.#calls !== undefined;
  }

  /** Fills in an entry before it is published. */
  describe(at: number, bytes: Uint8Array): void {
    this.#words[(at >> 2) + STATE] = OPEN;
    this.#words[(at >> 2) + SECOND_HALF] = OPEN;
    this.#words[(at >> 2) + SENDER_PID] = process.pid;
    this.#doubles[(at >> 3) + LENGTH] = bytes.length;
    this.#doubles[(at >> 3) + SOURCE] = addressOf(bytes);
  }

  /** The sender's side. It waits for the receiver until `givesUp`. Once this returns, nobody reads the bytes. */
  complete(at: number, givesUp: () => boolean): "copied" | "withdrawn" | "failed" {
    const words = this.#words;
    const word = at >> 2;
    while (Atomics.load(words, word + STATE) === OPEN) {
      yieldCore();
      if (givesUp() && Atomics.compareExchange(words, word + STATE, OPEN, WITHDRAWN) === OPEN) return "withdrawn";
    }
    this.#help(at);
    return this.#outcome(word + STATE, words[word + RECEIVER_PID]!) === DONE ? "copied" : "failed";
  }

  /** The sender's side, without waiting. If it `helps`, it copies the second half once the receiver has begun. */
  check(at: number, helps: boolean): "open" | "copied" | "failed" {
    const state = Atomics.load(this.#words, (at >> 2) + STATE);
    if (state === TAKEN && helps) this.#help(at);
    return state === DONE ? "copied" : state === FAILED ? "failed" : "open";
  }

  #help(at: number): void {
    const word = (at >> 2) + SECOND_HALF;
    if (Atomics.compareExchange(this.#words, word, OPEN, TAKEN) !== OPEN) return;
    Atomics.store(this.#words, word, this.#copyHalf(at, 1, "write") ? DONE : FAILED);
  }

  /** The receiver's side. Returns how many bytes of `space` it filled: all that were offered, or none. */
  accept(at: number, space: Uint8Array): number {
    const words = this.#words;
    const word = at >> 2;
    words[word + RECEIVER_PID] = process.pid;
    this.#doubles[(at >> 3) + TARGET] = addressOf(space);
    if (Atomics.compareExchange(words, word + STATE, OPEN, TAKEN) !== OPEN) return 0;
    let isWhole = this.#copyHalf(at, 0, "read");
    const isOurs = Atomics.compareExchange(words, word + SECOND_HALF, OPEN, TAKEN) === OPEN;
    // Even after a failure, wait: the sender must not write here once this has returned.
    if (isOurs || this.#outcome(word + SECOND_HALF, words[word + SENDER_PID]!) !== DONE) {
      isWhole &&= this.#copyHalf(at, 1, "read");
    }
    Atomics.store(words, word + STATE, isWhole ? DONE : FAILED);
    return isWhole ? this.#doubles[(at >> 3) + LENGTH]! : 0;
  }

  /** What `word` becomes once the process `pid` has finished its copy. */
  #outcome(word: number, pid: number): number {
    const patientUntil = performance.now() + SPIN;
    while (Atomics.load(this.#words, word) === TAKEN) {
      yieldCore();
      if (performance.now() < patientUntil) continue;
      if (!isAlive(pid)) return FAILED;
      Bun.sleepSync(1);
    }
    return Atomics.load(this.#words, word);
  }

  #copyHalf(at: number, half: 0 | 1, way: "read" | "write"): boolean {
    const call = way === "read" ? this.#calls?.process_vm_readv : this.#calls?.process_vm_writev;
    if (call === undefined) return false;
    const pid = this.#words[(at >> 2) + (way === "read" ? SENDER_PID : RECEIVER_PID)]!;
    const here = this.#doubles[(at >> 3) + (way === "read" ? TARGET : SOURCE)]!;
    const there = this.#doubles[(at >> 3) + (way === "read" ? SOURCE : TARGET)]!;
    const length = this.#doubles[(at >> 3) + LENGTH]!;
    const middle = Math.floor(length / 2);
    for (let from = half * middle, to = half === 0 ? middle : length; from < to; ) {
      this.#here[0] = BigInt(here + from);
      this.#there[0] = BigInt(there + from);
      this.#here[1] = this.#there[1] = BigInt(to - from);
      const count = Number(call(pid, this.#here, 1, this.#there, 1, 0));
      if (count <= 0) return false;
      from += count;
    }
    return true;
  }
}
