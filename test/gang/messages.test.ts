import { expect, test } from "bun:test";
import { DisposedError } from "paragang";
import { simulate } from "paragang/testing";
import { Member } from "../../actors/gang/member";
import { sweep } from "../support/sweep";

test("tags select messages, and each tag keeps its order", () =>
  sweep(
    async (gang) => {
      const [next, previous] = [(gang.rank + 1) % gang.size, (gang.rank + gang.size - 1) % gang.size];
      for (const value of [1, 2, 3, 4]) await gang.send(next, value, { tag: value % 2 });
      return [await gang.recv(previous), ...(await Promise.all([1, 0, 1].map((tag) => gang.recv(previous, { tag }))))];
    },
    [2, 1, 4, 3],
  ));

test("recvAny names the source by its rank in the gang", () =>
  sweep(async (gang) => {
    const reversed = await gang.split(0, { key: -gang.rank });
    await reversed.send(0, reversed.rank);
    for (let left = reversed.rank === 0 ? gang.size : 0; left > 0; left--) {
      const { source, value } = await reversed.recvAny();
      expect(source).toBe(value);
    }
  }));

test("a message to oneself is a copy", () =>
  sweep(
    async (gang) => {
      const value = { list: [1] };
      gang.send(gang.rank, value);
      value.list.push(2);
      return gang.recv(gang.rank);
    },
    { list: [1] },
  ));

test("a message that does not fit `into` is named and kept", () =>
  sweep(
    async (gang) => {
      const early = gang.recv(gang.rank, { into: new Int32Array(2) }).catch((error) => error.message);
      await gang.send(gang.rank, Float64Array.of(1, 2));
      expect(await early).toContain("into is a Int32Array of 2, but the message is a Float64Array of 2");
      const late = await gang.recv(gang.rank, { into: new Float64Array(3) }).catch((error) => error._tag);
      return [late, await gang.recv(gang.rank)];
    },
    ["ArgumentError", Float64Array.of(1, 2)],
  ));

test("an aborted receive takes no message", () =>
  sweep(
    async (gang) => {
      const aborter = new AbortController();
      const waiting = gang.recv(gang.rank, { signal: aborter.signal }).catch((reason) => reason);
      aborter.abort("enough");
      await gang.send(gang.rank, "kept");
      return [await waiting, await gang.recv(gang.rank)];
    },
    ["enough", "kept"],
  ));

test.each([
  [(gang) => gang.send(2, 0), "send: rank 2 is not in this gang"],
  [(gang) => gang.recv(0.5), "recv: rank 0.5 is not in this gang"],
  [(gang) => gang.recv("1"), 'recv: rank "1" is not in this gang'],
  [(gang) => gang.send(0, 0, { tag: -1 }), "tag must be an integer from 0 to 2147483647; got -1"],
  [(gang) => gang.recv(0, { into: [] }), "into must be a typed array"],
  [(gang) => gang.multicast(0, 0), "multicast takes an array of ranks"],
  [(gang) => gang.dispose(), "the outermost gang ends with its program"],
])("bad arguments are named (%#)", (program, message) =>
  expect(simulate(program, { locations: 2 })).rejects.toThrow(message),
);

test("split orders by key, leaves out the colourless, and nests to any depth", async () => {
  const results = await simulate(
    async (gang) => {
      const part = await gang.split(gang.rank === 0 ? undefined : gang.rank % 2, { key: -gang.rank });
      let inner = gang;
      for (let depth = 0; depth < 40; depth++) inner = inner.subgroup(inner.members.map((_, rank) => rank));
      return [part?.members, part?.parent === gang, await inner.allReduce(1, (some, other) => some + other)];
    },
    { locations: 5, bufferSize: 256 },
  );
  expect(results.slice(0, 3)).toEqual([
    [undefined, false, 5],
    [[3, 1], true, 5],
    [[4, 2], true, 5],
  ]);
});

test("a disposed gang refuses use, answers calls until all have disposed it, and is then freed", () =>
  sweep(async (gang) => {
    const { gangs } = Member.boardOf(gang).location;
    for (let round = 0; round < 20; round++) {
      using copy = await gang.split(0);
      expect(
        await copy
          .register({ rank: () => copy.rank })
          .at(0)
          .rank(),
      ).toBe(0);
    }
    const gone = await gang.split(0);
    gone.dispose();
    expect(await gone.barrier().catch((error) => error)).toBeInstanceOf(DisposedError);
    await gang.fence();
    return gangs.states.size;
  }, 1));

test("a location knows its host and its place there", async () => {
  const results = await simulate((gang) => [gang.location, gang.hostRanks], { locations: 4, hosts: 2 });
  expect(results[2]).toEqual([{ id: 2, host: 1, localIndex: 0, isLeader: true }, [2, 3]]);
  expect(results[1]).toEqual([{ id: 1, host: 0, localIndex: 1, isLeader: false }, [0, 1]]);
});
