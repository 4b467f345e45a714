const events = [];
export const takeEvents = () => events.splice(0);

export function* countTo(count) {
  for (let number = 0; number < count; number++) yield number;
}

export async function* slowly(count) {
  for (const number of countTo(count)) yield await Promise.resolve(number);
}

export const sizes = (gang) => countTo(gang.size);

export class Lively {
  made = 0;
  ticks = 0;
  onStart(context) {
    this.context = context;
  }
  onStop({ reason }) {
    events.push(reason);
  }
  *endless() {
    try {
      for (const reused = [0]; ; reused[0]++) {
        this.made++;
        yield reused;
      }
    } finally {
      events.push("closed");
    }
  }
  async *waitsAfterOne() {
    const { signal } = this.context;
    try {
      yield 1;
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
    } finally {
      events.push(`aborted: ${signal.aborted}`);
    }
  }
  async *addSlowly(count) {
    for (let step = 0; step < count; step++) {
      const before = this.made;
      await Bun.sleep(1);
      this.made = before + 1;
      yield this.made;
    }
  }
  *faulty(last) {
    yield* countTo(5);
    if (last === "throw") throw new RangeError("ran dry");
    yield () => {};
  }
  async relay(other, method, ...args) {
    return await other.ask[method](...args);
  }
  async hold(other) {
    this.held = await other.ask.endless();
    await this.held.next();
  }
  bytes() {
    return new Blob(["some bytes"]).stream();
  }
  get(field) {
    return this[field];
  }
  events() {
    return takeEvents();
  }
  fail() {
    throw new Error("oops");
  }
  spin() {
    for (;;);
  }
  hang() {
    return new Promise(() => {});
  }
  startTimers() {
    this.context.lifetime.addEventListener("abort", () => events.push("life over"));
    this.context.setTimeout(() => events.push("cancelled timer ran"), 0).cancel();
    this.context.setInterval(() => {
      this.ticks++;
      globalThis.allTicks = (globalThis.allTicks ?? 0) + 1;
    }, 1);
  }
  async ticksDuringAWait() {
    const before = [this.ticks, globalThis.allTicks];
    await Bun.sleep(20);
    return [this.ticks - before[0], globalThis.allTicks - before[1]];
  }
  failLater() {
    this.context.setTimeout(() => this.fail(), 0);
  }
  reuse(name) {
    return this.context.spawn(Slow, { name, reuse: true, location: 1 });
  }
}

let starts = 0;

export class Slow extends Lively {
  async onStart(context) {
    super.onStart(context);
    this.start = ++starts;
    await Bun.sleep(10);
  }
  onStop() {
    return Bun.sleep(10);
  }
}
