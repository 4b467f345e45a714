// Usage: patterns.ts PATTERN COUNT, on two locations. peer.c and peer.py do the same work.
import { spmd } from "paragang";
import { timeMedian } from "../harness/timing";

const [pattern, countText] = Bun.argv.slice(2);
const count = Number(countText);
const ARRAY_LENGTH = 2 ** 22 / 8;
const add = (a, b) => a + b;

class Counter {
  total = 0;
  next(value: number) {
    return value + 1;
  }
  addBoth(a: number, b: number) {
    this.total += a + b;
  }
}

function streamArrays(gang, reuse: boolean) {
  const array = Float64Array.from({ length: ARRAY_LENGTH }, (_, i) => (gang.rank === 0 ? i : 0));
  return async () => {
    if (gang.rank === 0) {
      for (let i = 0; i < count; i++) {
        array[0] = i;
        await gang.send(1, array);
      }
      return gang.recv(1);
    }
    let total = 0;
    for (let i = 0; i < count; i++) {
      const received = await (reuse ? gang.recv(0, { into: array }) : gang.recv(0));
      total += received[0] + received[ARRAY_LENGTH - 1 - i];
    }
    return gang.send(0, total);
  };
}

/** Each sets up, and gives the body to time. On rank 0 the body's result is the check value. */
const PATTERNS = {
  "round-trip": (gang) => async () => {
    let value = 0.5;
    if (gang.rank === 0) {
      for (let i = 0; i < count; i++) {
        await gang.send(1, value);
        value = await gang.recv(1);
      }
    } else for (let i = 0; i < count; i++) await gang.send(0, (await gang.recv(0)) + 1);
    return value;
  },

  "all-reduce": (gang) => async () => {
    let total = 0;
    for (let i = 0; i < count; i++) total += await gang.allReduce(gang.rank + i + 0.5, add);
    return total;
  },

  call(gang) {
    const counter = gang.register(new Counter());
    return async () => {
      let value = 0.5;
      if (gang.rank === 0) for (let i = 0; i < count; i++) value = await counter.at(1).next(value);
      return value;
    };
  },

  "one-way"(gang) {
    const counter = gang.register(new Counter());
    const tellRange = (start, end) => {
      for (let i = start; i < end; i++) counter.tell(1).addBoth(i, 0.5);
    };
    return async () => {
      for (let start = 0; gang.rank === 0 && start < count; start += 10_000) {
        tellRange(start, Math.min(count, start + 10_000));
        await gang.drain();
      }
      await gang.fence();
      const { total } = counter.local;
      counter.local.total = 0;
      return gang.broadcast(total, { root: 1 });
    };
  },

  bandwidth: (gang) => streamArrays(gang, true),
  "bandwidth-fresh": (gang) => streamArrays(gang, false),
};

await spmd(async (gang) => {
  const { seconds, first, result } = await timeMedian(PATTERNS[pattern](gang), { before: () => gang.barrier() });
  gang.print(JSON.stringify({ seconds, first, check: result }));
});
