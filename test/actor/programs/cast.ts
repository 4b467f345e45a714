import { appendFileSync } from "node:fs";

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
