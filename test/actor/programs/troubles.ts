import { heapStats } from "bun:jsc";
import { registerClass } from "paragang";

/** The tests' host never imports this module, so it does not know this class. */
class Spot {
  x = 1;
}
registerClass(Spot);

export const point = () => new Spot();
export const size = (gang) => gang.size;
export const delayExit = () => void process.on("exit", () => Bun.sleepSync(60_000));
export const echo = (_gang, value) => value;

export class Geometer {
  constructor(origin) {
    this.origin = origin;
  }
  onStart(context) {
    this.context = context;
  }
  point(padding) {
    return [padding, new Spot(), padding];
  }
  echo(value) {
    return value;
  }
  failAtPoint() {
    throw Object.assign(new Error("off the map"), { point: new Spot() });
  }
  hasOrigin() {
    return this.origin instanceof Spot;
  }
  spawnWithOrigin() {
    return this.context.spawn(Geometer, { args: [new Spot()] });
  }
}

export class Waiter {
  onStart(context) {
    this.context = context;
  }
  wait() {
    return new Promise((resolve) => {
      this.open = resolve;
    });
  }
  waitForSignal() {
    return new Promise((resolve) => this.context.signal.addEventListener("abort", () => resolve()));
  }
  raise(thrown) {
    throw thrown;
  }
  ping() {
    return "pong";
  }
}

export class BadLeaver extends Waiter {
  onStop() {
    throw new Error("cannot save");
  }
}

export class SelfCaller extends Waiter {
  async onStop({ reason }) {
    if (reason === "failed") await this.context.self.ask.ping();
  }
}

export class EarlyParent extends Waiter {
  async onStart(context) {
    const child = await context.spawn(Waiter);
    child.tell.raise(new Error("the child failed early"));
    await child.watch();
    await context.lookup("a round trip, which the escalation precedes");
  }
}

export class Watcher extends Waiter {
  watch(other) {
    this.context.watch(other, () => {});
  }
  promises() {
    Bun.gc(true);
    return heapStats().objectTypeCounts.Promise;
  }
}
