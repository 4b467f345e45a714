import * as Effect from "effect/Effect";
import type { ActorContext, Gang } from "paragang";
import { program } from "paragang/effect";

export const total = (gang: Gang, n: number) => gang.allReduce(n, (a, b) => a + b);

export const lengthOf = async (text: string) => text.length;

export const pad = (text: string, width: number) => text.padEnd(width);

export const risky = program((n: number) => (n % 2 ? Effect.fail({ _tag: "Odd", n } as const) : Effect.succeed(n)));

export class Counter {
  value: number;

  constructor(value: number) {
    this.value = value;
  }

  async onStart(context: ActorContext<Counter>) {
    if (this.value > 0) await (await context.spawn(Counter, { args: [0] })).ask.add(1);
  }

  add(amount: number) {
    this.value += amount;
    return this.value;
  }
}
