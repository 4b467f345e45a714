import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { registerClass } from "paragang";

export const square = (x) => x * x;
export const echo = (value) => value;
export const list = (...args) => args;
export const later = async (x) => (x % 100 === 0 ? Bun.sleep(0).then(() => x + 1) : x + 1);
export const sleep = (milliseconds) => Bun.sleep(milliseconds);
export const pid = () => process.pid;
export const total = (gang, n) => gang.allReduce(n, (some, other) => some + other);

const reused = { buffer: new Float64Array(2), long: new Float64Array(10_000) };
export function reuse(x) {
  reused.buffer[0] = reused.long[0] = x;
  return x % 50 === 0 ? reused.long : reused.buffer;
}

export const bump = (counter) => ++counter.value;

export class Refusal extends Error {
  code = 7;
}

class Unknown {}
registerClass(Unknown);

/** Does what it is told: `log` is a file that gets a line for each attempt, and `until` one that ends a wait. */
export function act({ id = 0, how = "", log = "", times = Number.POSITIVE_INFINITY, until = "" }) {
  if (log) appendFileSync(log, `${id}\n`);
  const attempts = () =>
    readFileSync(log, "utf8")
      .split("\n")
      .filter((line) => line === String(id)).length;
  if (!how || (log && attempts() > times)) return id;
  if (how === "throw") throw new Refusal("no");
  if (how === "reject") return Promise.reject(new RangeError("later"));
  if (how === "text") throw "just text";
  if (how === "kill") process.kill(process.pid, "SIGKILL");
  if (how === "exit") process.exit(3);
  if (how === "function") return () => {};
  if (how === "unknown") return new Unknown();
  if (how === "hang") return new Promise(() => {});
  if (how === "spin") for (;;);
  if (how === "block") for (;;) Bun.sleepSync(1);
  while (!existsSync(until)) Bun.sleepSync(1);
  return id;
}

export class Keeper {
  ping() {
    return process.pid;
  }
  block(until) {
    while (!existsSync(until)) Bun.sleepSync(1);
  }
}

export function leaveReceive(gang) {
  if (gang.rank === 1) gang.recv(0, { tag: 4 }).catch(() => {});
}

export const pass = (gang) => (gang.rank === 0 ? gang.send(1, "x", { tag: 4 }) : gang.recv(0, { tag: 4 }));
