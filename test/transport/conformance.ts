// What every transport must do, as programs for any number of locations. They assert on each location.
import assert from "node:assert/strict";

const neighbours = ({ rank, size }) => ({ next: (rank + 1) % size, previous: (rank + size - 1) % size });

function pattern(length, salt) {
  const bytes = new Uint8Array(length);
  for (let index = 0; index < length; index++) bytes[index] = (index * 31 + salt + (index >> 9)) & 255;
  return bytes;
}

const assertSame = (got, wanted) => assert.ok(Buffer.compare(got, wanted) === 0, `${wanted.length} bytes differ`);

export const checks = {
  async "numbered messages of every size arrive once, intact and in order"(gang, scale) {
    const { next, previous } = neighbours(gang);
    const lengthOf = (number) => (number % 97 === 0 ? (number * 7919) % 70_000 : (number * 37) % 300);
    const count = 1000 * scale;
    const sending = (async () => {
      for (let number = 0; number < count; number++) await gang.send(next, [number, pattern(lengthOf(number), number)]);
    })();
    for (let number = 0; number < count; number++) {
      const [got, bytes] = await gang.recv(previous);
      assert.equal(got, number);
      assertSame(bytes, pattern(lengthOf(number), number));
    }
    await sending;
  },

  async "all may send a long message first, and change it at once"(gang) {
    const { next, previous } = neighbours(gang);
    const bytes = pattern(3_000_001, gang.rank);
    const sent = gang.send(next, bytes);
    bytes.fill(0);
    await sent;
    assertSame(await gang.recv(previous), pattern(3_000_001, previous));
  },

  async "a long message lands in the array given, whether the receive comes early or late"(gang) {
    const { next, previous } = neighbours(gang);
    const [early, late] = [new Uint8Array(700_000), new Uint8Array(700_000)];
    const posted = gang.recv(previous, { into: early, tag: 1 });
    await gang.barrier();
    await gang.send(next, pattern(700_000, 2), { tag: 2 });
    await gang.send(next, pattern(700_000, 1), { tag: 1 });
    assert.ok((await posted) === early && (await gang.recv(previous, { into: late, tag: 2 })) === late);
    assertSame(early, pattern(700_000, 1));
    assertSame(late, pattern(700_000, 2));
  },

  async "long values of many parts are split and joined"(gang) {
    const parcelOf = (rank) => ({
      text: "é\ud800".repeat(30_000) + rank,
      arrays: [pattern(100_000, rank), pattern(3, rank), new Float64Array(20_000).fill(rank)],
      rows: Array.from({ length: 2000 }, (_, id) => ({ id, [`key${id % 20}`]: { id } })),
    });
    const all = await gang.allGather(parcelOf(gang.rank));
    assert.ok(all.every((value, rank) => Bun.deepEquals(value, parcelOf(rank), true)));
  },

  async "a received array is the receiver's own"(gang) {
    const { next, previous } = neighbours(gang);
    await gang.send(next, pattern(100, 7));
    const kept = await gang.recv(previous);
    for (let number = 0; number < 10_000; number++) gang.send(next, pattern(100, number));
    for (let number = 0; number < 10_000; number++) await gang.recv(previous);
    assert.equal(kept.constructor, Uint8Array);
    assertSame(kept, pattern(100, 7));
  },

  async "many shapes from several senders decode equal"(gang, scale) {
    const shape = (number) => ({ [`a${number}`]: { [`a${number}`]: number }, b: [{ b: [] }] });
    const count = 500 * scale;
    for (let number = 0; number < count; number++) await gang.send(0, shape(number));
    const seen = new Array(gang.size).fill(0);
    for (let left = gang.rank === 0 ? count * gang.size : 0; left > 0; left--) {
      const { source, value } = await gang.recvAny();
      assert.ok(Bun.deepEquals(value, shape(seen[source]++), true), `a shape from ${source} differs`);
    }
  },

  async "a multicast reaches just its ranks"(gang) {
    const even = gang.members.map((_, rank) => rank).filter((rank) => rank % 2 === 0);
    if (gang.rank === gang.size - 1) await gang.multicast(even, { bytes: pattern(90_000, 3) }, { tag: 5 });
    if (gang.rank % 2 === 0) assertSame((await gang.recv(gang.size - 1, { tag: 5 })).bytes, pattern(90_000, 3));
  },

  async "one-way calls keep their order and none is lost"(gang, scale) {
    const seen = new Array(gang.size).fill(0);
    const sink = gang.register({ take: (source, number) => assert.equal(Number(number), seen[source]++) });
    const count = 5000 * scale;
    for (let number = 0; number < count; number++) sink.tellAll().take(gang.rank, number % 50 ? number : `${number}`);
    await gang.fence();
    assert.deepEqual(seen, new Array(gang.size).fill(count));
  },

  async "timers run while a location waits, and a slow reader gets everything"(gang) {
    const { next, previous } = neighbours(gang);
    const late = Bun.sleep(20).then(() => gang.send(next, "late", { tag: 1 }));
    assert.equal(await gang.recv(previous, { tag: 1 }), "late");
    await late;
    if (gang.rank === 0) for (let piece = 0; piece < 24; piece++) gang.send(next, pattern(500_000, piece));
    if (previous !== 0) return;
    await Bun.sleep(30);
    for (let piece = 0; piece < 24; piece++) assertSame(await gang.recv(0), pattern(500_000, piece));
  },
};
