import { expect, test } from "bun:test";
import { DisposedError, LimitError, registerClass } from "paragang";
import { explore, simulate } from "paragang/testing";
import { trafficOf } from "../../actors/gang/internals";
import { sweep } from "../support/sweep";

class Log {
  items = [];
  add(...items) {
    return this.items.push(...items);
  }
}

const nextOf = (gang) => (gang.rank + 1) % gang.size;
const caught = (promise) =>
  promise.then(
    () => "no error",
    (error) => error,
  );

test("calls of every form run in the order made", () =>
  sweep(
    async (gang) => {
      const log = gang.register(new Log());
      const [ask, tell] = [log.at(nextOf(gang)), log.tell(nextOf(gang))];
      tell.add(-0);
      tell.add(1, 2);
      const replies = [ask.add(3), ask.add(4), ask.add("five"), ask.add()];
      tell.add({ six: new Uint8Array(20_000) });
      tell.add(7, 8, 9, 10, 11);
      await gang.fence();
      return [await Promise.all(replies), log.local.items];
    },
    [
      [4, 5, 6, 6],
      [-0, 1, 2, 3, 4, "five", { six: new Uint8Array(20_000) }, 7, 8, 9, 10, 11],
    ],
  ));

test("calls to all reach every member", () =>
  sweep(
    async (gang) => {
      const log = gang.register(new Log());
      log.tellAll().add(gang.rank);
      await gang.fence();
      return log.atAll().add();
    },
    (_, size) => new Array(size).fill(size),
  ));

test("calls wait for their object and for the functions that they mention, and keep their order", () =>
  explore(
    async (gang) => {
      const seen = [];
      const early = gang.register({ note: (text) => seen.push(text), apply: (fn) => seen.push(fn(1)) });
      if (gang.rank === 1) await gang.recv(0);
      const late = gang.register({ note: (text) => seen.push(text) });
      if (gang.rank === 1) await gang.recv(0);
      const plusRank = gang.define((x) => x + gang.rank);
      if (gang.rank === 0) {
        late.tell(1).note("first");
        early.tell(1).apply(plusRank);
        early.tell(1).note("last");
        await gang.send(1, "go");
        await gang.send(1, "go");
      }
      await gang.fence();
      return seen;
    },
    { locations: 2, runs: 20, check: ([, seen]) => expect(seen).toEqual(["first", 2, "last"]) },
  ));

test("a defined function runs at a rank, with that rank's variables", () =>
  sweep(
    async (gang) => {
      let told = 0;
      const scale = gang.define((x) => x * gang.rank);
      gang.define((x) => (told += x)).tell(gang.rank)(5);
      await gang.fence();
      return [scale(2), await scale.at(gang.size - 1)(2), told, (await gang.broadcast(scale)) === scale];
    },
    (rank, size) => [2 * rank, 2 * (size - 1), 5, true],
  ));

class QuotaError extends Error {
  name = "QuotaError";
  code = "E_QUOTA";
}
registerClass(QuotaError);

test("a method's error reaches its caller whole", () =>
  sweep(async (gang) => {
    const target = gang.register({
      async spend() {
        throw new QuotaError("too much", { cause: new RangeError("over 10") });
      },
    });
    const error = await caught(target.at(gang.size - 1).spend());
    expect(error).toBeInstanceOf(QuotaError);
    expect(error).toMatchObject({ name: "QuotaError", message: "too much", code: "E_QUOTA", location: gang.size - 1 });
    expect([error.cause instanceof RangeError, error.stack]).toEqual([true, expect.stringContaining("calls.test.ts")]);
  }));

test("bad names, arguments and results are named", () =>
  sweep(async (gang) => {
    const log = gang.register(Object.assign(new Log(), { leak: () => ({ fn() {} }) }));
    expect((await caught(log.at(0).ad(1))).message).toBe('Log has no method "ad"; its methods are leak, add');
    expect((await caught(log.at(0).constructor())).message).toContain('no method "constructor"');
    expect((await caught(log.at(0).leak())).path).toBe("result.fn");
    expect(() => log.tell(0).add(1, { fn() {} })).toThrow("cannot send Log.add's arguments[1].fn: it is a function");
    expect(() => log.at(99)).toThrow("at: rank 99 is not in this gang");
    expect(await log.at(gang.rank).add()).toBe(0);
  }));

test("an error in a one-way call ends the job", async () => {
  const program = (gang) =>
    gang
      .register({ fail: () => JSON.parse("{") })
      .tell(1)
      .fail();
  expect(await caught(simulate(program, { locations: 2 }))).toMatchObject({ name: "SyntaxError", location: 1 });
});

test("handles are not promises, survive collection mid-call, and work outside their gang", () =>
  sweep(
    async (gang) => {
      const half = await gang.split(gang.rank % 2);
      const before = trafficOf(gang).messages;
      const handle = await (async () => half.register({ id: () => gang.rank }))();
      expect(await (async () => handle.at(0))()).toBe(handle.at(0));
      expect(trafficOf(gang).messages).toBe(before);
      const pending = (await gang.allGather(handle)).map((other) => other.at(0).id());
      if (gang.size === 3) Bun.gc(true);
      return Promise.all(pending);
    },
    (_, size) => Array.from({ length: size }, (_, rank) => rank % 2),
  ));

test("unregistering rejects running and later calls, and frees the id after a fence", async () => {
  const [outcome] = await simulate(
    async (gang) => {
      const { promise, resolve } = Promise.withResolvers();
      const doomed = gang.register({ wait: () => promise, end: () => doomed.unregister() });
      const errors =
        gang.rank === 0 ? [caught(doomed.at(1).wait()), doomed.at(1).end(), caught(doomed.at(1).wait())] : [];
      const { id } = gang.rank === 0 ? doomed : { id: 0 };
      const settled = await Promise.all(errors);
      await gang.barrier();
      doomed.unregister();
      resolve();
      const beforeFence = gang.register({}).id;
      await gang.fence();
      return [settled, id, beforeFence, gang.register({}).id];
    },
    { locations: 2 },
  );
  expect(outcome).toEqual([[expect.any(DisposedError), undefined, expect.any(DisposedError)], 0, 1, 0]);
});

test("a disposed handle's object lives until every member has disposed it", () =>
  sweep(async (gang) => {
    let disposed = false;
    {
      using handle = gang.register({ ping: () => disposed, [Symbol.dispose]: () => (disposed = true) });
      expect(await handle.atAll().ping()).not.toContain(true);
    }
    await gang.fence();
    return disposed;
  }, true));

test("consecutive calls share a header and a frame, unless flushed", async () => {
  const measure = async (options, between = () => {}) => {
    const program = (gang) => {
      const log = gang.register(new Log());
      for (let number = 0; number < 500 && gang.rank === 0; number++) between(gang, log.tell(1).add(number, number));
      gang.flush();
      return trafficOf(gang);
    };
    return (await simulate(program, { locations: 2, ...options }))[0];
  };
  const combined = await measure({});
  expect(combined.messages).toBe(1);
  expect(combined.bytes).toBeLessThan(500 * 16 + 128);
  expect((await measure({ flushAfter: 100 })).messages).toBe(5);
  expect((await measure({ bufferSize: "1KB" })).messages).toBe(9);
  expect((await measure({}, (gang) => gang.flush())).messages).toBe(500);
});

test("tell refuses past the queue limit, and drain makes room", async () => {
  const flood = (drainEvery) => async (gang) => {
    const sink = gang.register({ take() {} });
    for (let number = 1; number <= 200_000; number++) {
      sink.tell(nextOf(gang)).take(number, number);
      if (number % drainEvery === 0) await gang.drain();
    }
    return "sent";
  };
  const options = { locations: 2, queueLimit: "256KB" };
  expect(await caught(simulate(flood(Infinity), options))).toBeInstanceOf(LimitError);
  expect(await simulate(flood(5000), options)).toEqual(["sent", "sent"]);
});

test("sending after the job has ended is a DisposedError", async () => {
  const [gang] = await simulate((gang) => gang, { locations: 2 });
  expect(await caught(gang.send(1, 0))).toBeInstanceOf(DisposedError);
});
