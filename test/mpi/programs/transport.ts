// Checks the MPI transport with no location on top, on three ranks or two. Prints "ok" from rank 0.
import assert from "node:assert/strict";
import { addressOf, handleCell } from "../../../actors/transport/mpi/binding";
import { Handover } from "../../../actors/transport/mpi/handover";
import { detectLauncher } from "../../../actors/transport/mpi/launcher";
import { NativeMemory, windowFor } from "../../../actors/transport/mpi/packet";
import { MpiTransport } from "../../../actors/transport/mpi/transport";
import { World } from "../../../actors/transport/mpi/world";
import { Memory } from "../../../actors/wire/memory";

const FRAME = 1024;
const BOUNDS = { minReceives: 2, maxReceives: 5, maxSends: 4 };
const world = new World(detectLauncher());
const { rank, size, mpi, comm } = world;
// Handovers are to be tried however few cores there are.
const transport = new MpiTransport(Object.assign(world, { crowded: false }), FRAME, BOUNDS);

/** A frame holds a number, the length of the bulk bytes that follow, and the size of the spaces they should land in. */
const inbox = {
  refusing: false,
  numbers: [],
  bulk: undefined,
  filled: 0,
  accepts: () => !inbox.refusing,
  frame(_source, { words }, start) {
    assert.equal(inbox.bulkSpace(), undefined, "a frame overtook bulk bytes");
    const [number, length, spaceSize] = words.subarray(start / 4);
    inbox.numbers.push(number);
    if (length > 0) Object.assign(inbox, { bulk: new Uint8Array(length), filled: 0, spaceSize });
  },
  bulkSpace: () =>
    inbox.filled < inbox.bulk?.length ? inbox.bulk.subarray(inbox.filled, inbox.filled + inbox.spaceSize) : undefined,
  bulkFilled(_source, count) {
    inbox.filled += count;
  },
};

const frame = Memory.allocate(FRAME);
function trySend(to, ...words) {
  frame.words.set([...words, 0, 0]);
  return transport.sendFrame(to, frame, FRAME);
}

const pollUntil = (isDone) =>
  transport.until(() => {
    while (!isDone()) if (!transport.poll(inbox)) return isDone();
    return true;
  });
const once = (attempt, done = false) => pollUntil(() => (done ||= attempt()));

function outParametersSurviveCollection() {
  for (let call = 0; call < 200_000; call++) {
    const [name, expected] = call % 2 ? ["Comm_size", size] : ["Comm_rank", rank];
    if (mpi.integerFrom(name, (address) => mpi.call[name](comm, address)) !== expected) assert.fail(`call ${call}`);
    if (call % 40_000 === 0) Bun.gc(true);
  }
}

function viewsLeaveMemoryInPlace() {
  const memory = new NativeMemory(64);
  memory.bytes.fill(rank + 1);
  for (let view = 0; view < 10_000; view++) {
    assert.equal(addressOf(Buffer.from(memory.bytes.buffer, view % 64)), memory.address + (view % 64));
    if (view % 2500 === 0) Bun.gc(true);
  }
  mpi.call.Bcast(memory.address, 64, mpi.constants.BYTE, 0, comm);
  assert.deepEqual(memory.bytes, Buffer.alloc(64, 1));
}

/** Rank 1 polls but accepts nothing. Rank 0 must come to a stop, and still reach rank 2. */
async function aRefusingRankStopsItsSenderOnly() {
  inbox.refusing = rank === 1;
  let sent = 0;
  const stopAt = performance.now() + 200;
  await pollUntil(() => {
    while (rank === 0 && trySend(1, sent)) sent++;
    assert(transport.pendingSends <= BOUNDS.maxSends);
    return performance.now() > stopAt;
  });
  assert(sent * FRAME <= windowFor(size, FRAME));
  if (size > 2 && rank === 0) await once(() => trySend(2, -1));
  if (rank === 2) await pollUntil(() => inbox.numbers.length === 1);
  const request = handleCell();
  mpi.check("Ibarrier", mpi.call.Ibarrier(comm, request.address));
  await once(() => mpi.isComplete(request.address));
  if (rank === 1) assert.deepEqual(inbox.numbers, []);

  inbox.refusing = false;
  for (; rank === 0 && sent < 3000; sent++) await once(() => trySend(1, sent));
  if (rank !== 1) return;
  await pollUntil(() => inbox.numbers.length >= 3000);
  assert.deepEqual(inbox.numbers.splice(0), [...Array(3000).keys()]);
  assert(transport.postedReceives > BOUNDS.minReceives && transport.postedReceives <= BOUNDS.maxReceives);
}

/** To a rank that listens, one that sleeps, and one whose spaces do not line up with the chunks. */
async function bulkArrivesByEveryRoute() {
  let handovers = 0;
  const { receive } = Handover.prototype;
  Handover.prototype.receive = function (...args) {
    handovers++;
    return receive.apply(this, args);
  };
  const cases = [{ spaceSize: 2 ** 30 }, { spaceSize: 2 ** 30, sleep: 30 }, { spaceSize: 100_001 }];
  const offered = new Int32Array(1);
  // A sender offers a handover only within a few milliseconds, which a busy machine may not give it at the first try.
  for (let index = 0; index < cases.length || (offered[0] === 0 && index < 1000); index++) {
    const { spaceSize, sleep = 0 } = cases[index] ?? cases[0];
    const bytes = Buffer.alloc(
      5_000_003,
      Uint8Array.from({ length: 4099 }, (_, i) => i * 7 + (i >> 8) + index),
    );
    await pollUntil(() => transport.pendingSends === 0);
    world.barrier();
    if (rank === 0) {
      await once(() => trySend(1, index, bytes.length, spaceSize));
      for (let sent = 0; sent < bytes.length; ) {
        await once(() => {
          const taken = transport.sendBulk(1, bytes.subarray(sent));
          bytes.fill(0, sent, sent + taken);
          sent += taken;
          return taken > 0;
        });
      }
    } else if (rank === 1) {
      Bun.sleepSync(sleep);
      await pollUntil(() => inbox.numbers.includes(index) && inbox.filled === bytes.length);
      assert(bytes.equals(inbox.bulk), `case ${index}`);
    }
    await pollUntil(() => transport.pendingSends === 0);
    offered[0] = handovers;
    mpi.check("Bcast", mpi.call.Bcast(offered, 4, mpi.constants.BYTE, 1, comm));
  }
  if (rank === 1) assert(handovers > 0);
}

outParametersSurviveCollection();
viewsLeaveMemoryInPlace();
world.barrier();
await aRefusingRankStopsItsSenderOnly();
await bulkArrivesByEveryRoute();
await transport.until(transport.beginClose());
assert.equal(trySend(0, 1), false);
world.close();
if (rank === 0) console.log("ok");
