import { appendFileSync } from "node:fs";
import { Member } from "../../../actors/gang/member";

export const gangsKnown = (gang) => Member.boardOf(gang).location.gangs.states.size;

export class Counter {
  constructor(value = 0) {
    if (value < 0) throw new RangeError("a counter starts at 0 or above");
    this.value = value;
  }
  onStart(context) {
    this.context = context;
  }
  add(amount) {
    this.value += amount;
    return this.value;
  }
  async slowAdd(amount) {
    const before = this.value;
    await Bun.sleep(5);
    this.value = before + amount;
    return this.value;
  }
  fail(message) {
    throw new Error(message);
  }
  pid() {
    return process.pid;
  }
  async call(other, method, ...args) {
    return await other.ask[method](...args);
  }
  /** Waits until it is opened, or its caller gives up. */
  gate() {
    const { signal } = this.context;
    return new Promise((resolve) => {
      this.open = resolve;
      signal.addEventListener("abort", () => resolve(this.add(1000)));
    });
  }
  release(value) {
    this.open(value);
  }
  sumOverGang(share = 0) {
    if (share < 0) throw new RangeError("a negative share");
    return this.context.gang.allReduce(this.value + share, (some, other) => some + other);
  }
  /** Tells another actor that this call has begun, and then makes it. */
  announced(witness, method, ...args) {
    const outcome = this[method](...args);
    witness.tell.add(1);
    return outcome;
  }
  /** Rank 0 and the others each make the collective call that is named for them, if any. */
  async split(first, others) {
    const { gang } = this.context;
    const name = gang.rank === 0 ? first : others;
    if (name !== undefined) await gang[name](...(name === "barrier" ? [] : [1]));
  }
  failAt(rank) {
    if (this.context.gang.rank === rank) this.fail("alone");
  }
  spawn(options) {
    return this.context.spawn(Counter, options);
  }
  spawnStranger() {
    return this.context.spawn(class Stranger {});
  }
  find(name) {
    return this.context.lookup(name);
  }
  watch(other) {
    this.context.watch(other, (exit) => {
      this.seen = exit;
    });
  }
  lastSeen() {
    return this.seen;
  }
  quit() {
    this.context.stop();
  }
  crashLater() {
    setTimeout(() => this.fail("from a timer"));
  }
}

/** Writes its life to a file. */
export class Diarist {
  constructor(path) {
    this.path = path;
  }
  async onStart() {
    await Bun.sleep(5);
    this.write("start");
  }
  async write(line) {
    appendFileSync(this.path, `${line}\n`);
    await Bun.sleep(1);
  }
  fail() {
    throw new Error("oops");
  }
  onStop(exit) {
    return this.write(exit.reason);
  }
}

export class Needy {
  constructor(parent) {
    this.parent = parent;
  }
  async onStart() {
    await this.parent.ask.add(1);
  }
}

export class Parent extends Counter {
  spawnNeedy() {
    return this.context.spawn(Needy, { args: [this.context.self] });
  }
}
