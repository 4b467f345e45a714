// Random SPMD programs of sends, calls, splits and fences, checked against a ledger that all locations share.
import assert from "node:assert/strict";
import fc from "fast-check";
import { explore } from "paragang/testing";
import { Member } from "../../actors/gang/member";

const step = fc.record({
  kind: fc.constantFrom("send", "tell", "tell", "ask", "split", "leave", "fence", "reduce", "register"),
  /** Picks the gang among those nested so far, the peer, and the size of the payload. */
  depth: fc.nat(3),
  shift: fc.nat(7),
  bytes: fc.constantFrom(0, 0, 10, 700, 9000),
  hops: fc.nat(3),
  slow: fc.boolean(),
});

/** Counts, across locations, what was sent on each channel, and the calls that each gang's fence must wait for. */
class Ledger {
  made = new Map();
  started = new Map();
  open = new Map();

  static bump(counts, key, change = 1) {
    counts.set(key, (counts.get(key) ?? 0) + change);
    return counts.get(key);
  }
}

function interpret(steps, ledger) {
  return async (world) => {
    const levels = [];

    /** `phase` is the gang and fence interval in which the chain of calls began. */
    const call = (level, to, { hops, slow, bytes }, phase, reply) => {
      const channel = `${world.rank}>${level.gang.members[to]}`;
      Ledger.bump(ledger.open, phase);
      const args = [channel, Ledger.bump(ledger.made, channel), phase, hops, slow, new Uint8Array(bytes)];
      return level.handle[reply ? "at" : "tell"](to).visit(...args);
    };
    const register = (level) => {
      const lastSeen = new Map();
      level.handle = level.gang.register({
        visit(channel, number, phase, hops, slow, { length: bytes }) {
          const turn = Ledger.bump(ledger.started, channel);
          // Only to end a deadlock may a call overtake another, and never one to the same object.
          if (Member.boardOf(world).location.runqueue.overtaken === 0)
            assert.equal(number, turn, `order on ${channel}`);
          assert.ok(number > (lastSeen.get(channel) ?? 0), `order at one object on ${channel}`);
          lastSeen.set(channel, number);
          const finish = () => {
            // Onward calls go to the outermost gang, so a nested gang's fence has to follow them out.
            if (hops > 0)
              call(outermost, (world.rank + hops) % world.size, { hops: hops - 1, slow, bytes }, phase, false);
            Ledger.bump(ledger.open, phase, -1);
            return number;
          };
          return slow ? new Promise(setImmediate).then(finish) : finish();
        },
      });
      return level;
    };
    const outermost = register({ gang: world });
    levels.push(register({ gang: world, fences: 0 }));

    for (const { kind, depth, shift, ...payload } of steps) {
      const level = levels[depth % levels.length];
      const { gang } = level;
      const [to, from] = [(gang.rank + shift) % gang.size, (gang.rank + 8 * gang.size - shift) % gang.size];
      const phase = `${gang.id} ${level.fences}`;
      if (kind === "send") {
        await gang.send(to, [gang.rank, new Uint8Array(payload.bytes)], { tag: payload.hops });
        assert.deepEqual(await gang.recv(from, { tag: payload.hops }), [from, new Uint8Array(payload.bytes)]);
      } else if (kind === "tell") call(level, to, payload, phase, false);
      else if (kind === "ask") assert.ok((await call(level, to, payload, phase, true)) > 0);
      else if (kind === "register") register(level);
      else if (kind === "reduce") assert.equal(await gang.allReduce(1, (some, other) => some + other), gang.size);
      else if (kind === "split")
        levels.push(register({ gang: await gang.split(gang.rank % (1 + (shift % 3))), fences: 0 }));
      else if (kind === "leave") {
        if (levels.length > 1) levels.pop().gang.dispose();
      } else {
        await gang.fence();
        assert.equal(ledger.open.get(phase) ?? 0, 0, `the fence of ${phase} ended early`);
        level.fences++;
      }
    }
  };
}

export function checkRandomPrograms(numRuns) {
  const settings = fc.record({
    locations: fc.integer({ min: 1, max: 6 }),
    seed: fc.nat(),
    bufferSize: fc.constantFrom(256, 16_384),
    stalls: fc.constantFrom(0, 0.02),
  });
  const property = fc.asyncProperty(fc.array(step, { maxLength: 30, size: "max" }), settings, (steps, options) => {
    const ledger = new Ledger();
    const check = () => {
      assert.deepEqual(ledger.started, ledger.made);
      assert.deepEqual([...ledger.open.values()].filter(Boolean), []);
    };
    return explore(interpret(steps, ledger), { ...options, runs: 1, check });
  });
  return fc.assert(property, { seed: 2026, numRuns });
}
