import { once } from "paragang";

export * from "./work";

const token = await once(() => crypto.randomUUID());

export class Member {
  onStart(context) {
    this.context = context;
  }
  onStop({ reason }) {
    if (reason === "stopped") console.error(`stopped at ${this.context.location.id}`);
  }
  hosts() {
    return this.context.gang.allGather(this.context.location.host);
  }
  measure(array) {
    return [this.context.location.id, array.length];
  }
  async askByName(name, array) {
    return (await this.context.lookup(name)).ask.measure(array);
  }
  token() {
    return token;
  }
  fail() {
    throw new Error("to be restarted");
  }
  crash() {
    return new Promise(() => setTimeout(() => JSON.parse("{")));
  }
}

export async function passAround(gang, array) {
  await gang.send((gang.rank + 1) % gang.size, array);
  const got = await gang.recv((gang.rank + gang.size - 1) % gang.size);
  return gang.allReduce(
    got.reduce((sum, value) => sum + value),
    (some, other) => some + other,
  );
}

export async function throwAt(gang, rank) {
  if (gang.rank === rank) throw new Error("bad luck");
  await gang.barrier();
}

export const waitForAll = (gang) => gang.recv((gang.rank + 1) % gang.size);
