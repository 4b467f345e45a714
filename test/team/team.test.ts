import { expect, test } from "bun:test";
import { simulate } from "paragang/testing";
import { Member } from "../../actors/gang/member";
import { compareKeys } from "../../actors/keys/compare";
import { hashKey, spellKey } from "../../actors/keys/hash";
import { exchange, exchangeInRounds } from "../../actors/team/exchange";
import { Neighbours } from "../../actors/team/neighbours";
import { together } from "../../actors/team/team";
import { sweep } from "../support/sweep";

const add = (a, b) => a + b;
const ranks = (size) => Array.from({ length: size }, (_, rank) => rank);
const outcomeOf = (promise) => promise.then(String, (error) => `${error.name}: ${error.message}`);
const SEVERAL = { counts: [2, 3, 5, 8] };

test("votes fold in rank order, and calls in flight do not meet", async () => {
  await sweep(
    (gang) =>
      Promise.all([
        together(gang, "first", async (team) => [
          await team.decide(() => "root"),
          await team.agree(`${team.rank}`, add),
        ]),
        together(gang, "second", (team) => team.conclude(1, add)),
        gang.allReduce(2, add),
      ]),
    (_, size) => [["root", ranks(size).join("")], size, 2 * size],
  );
});

test("an exchange delivers just the parcels that were addressed, by source", async () => {
  const sends = (from, to, round) => (from * 7 + to * 3 + round) % 4 === 0;
  await sweep(
    (gang) =>
      together(gang, "exchange", async (team) => {
        const rounds = [];
        for (let round = 0; round < 4; round++) {
          const targets = ranks(team.size).filter((to) => sends(team.rank, to, round));
          rounds.push([...(await exchange(team, new Map(targets.map((to) => [to, [team.rank, to, round]]))))]);
        }
        return rounds;
      }),
    (rank, size) =>
      ranks(4).map((round) =>
        ranks(size)
          .filter((from) => sends(from, rank, round))
          .map((from) => [from, [from, rank, round]]),
      ),
    { counts: [1, 2, 3, 5, 6, 7, 8, 13] },
  );
});

test("rounds go on until the last member has sent all", async () => {
  await sweep(
    (gang) =>
      together(gang, "rounds", async (team) => {
        let [left, got] = [team.rank + 1, 0];
        const take = () => ({ parcels: new Map(left-- > 0 ? [[0, 1]] : []), hasMore: left > 0 });
        await exchangeInRounds(team, 1024, take, (one) => {
          got += one;
        });
        return got;
      }),
    (rank, size) => (rank === 0 ? (size * (size + 1)) / 2 : 0),
  );
});

const STEPS = {
  "before the first vote": () => {},
  "while the others wait for a message": (team) => team.gang.recv(team.size - 1),
  "while the others reduce": (team) => team.gang.allReduce(1, add),
  "while the others use a nested gang": (team) => team.gang.subgroup(ranks(team.size)).barrier(),
  "while the others are in an inner call": (team) => together(team.gang, "inner", (inner) => inner.meet()),
  "while the others call an object": (team) =>
    team.gang
      .register({ ask() {} })
      .at(team.size - 1)
      .ask(),
  "while the others exchange": (team) => exchange(team, new Map([[team.size - 1, new Float64Array(50_000)]])),
  "while the others swap halos": async (team) => {
    const plan = new Neighbours([(team.rank + 1) % team.size], [(team.rank + team.size - 1) % team.size]);
    const cells = new Float64Array(50_000);
    for (;;)
      await plan.swap(
        team,
        () => cells,
        () => new Float64Array(cells.length),
      ).received;
  },
  "after the others have finished": () => {},
};

for (const [when, step] of Object.entries(STEPS)) {
  test(`a failure ${when} rejects on all, and leaves nothing behind`, async () => {
    await sweep(
      async (gang) => {
        const failed = await outcomeOf(
          together(gang, "call", async (team) => {
            if (when !== "before the first vote") await team.meet();
            if (team.rank === team.size - 1) throw new RangeError("mine");
            await step(team);
          }),
        );
        await gang.fence();
        const { location } = Member.boardOf(gang);
        return [failed, await gang.allReduce(1, add), location.gangs.states.size, location.waits];
      },
      (_, size) => ["RangeError: mine", size, 1, 0],
      SEVERAL,
    );
  });
}

test("of several failures, all report that of the lowest rank", async () => {
  const fail = (team) => {
    if (team.rank > 0) throw new Error(`rank ${team.rank}`);
  };
  await sweep((gang) => outcomeOf(together(gang, "call", fail)), "Error: rank 1", SEVERAL);
});

test("members that disagree all get a mismatch, and go on", async () => {
  await sweep(
    async (gang) => [
      await outcomeOf(together(gang, gang.rank === 1 ? "scan" : "fold", (team) => team.agree(1, add))),
      await outcomeOf(together(gang, "fold", (team) => team.alike(Number(team.rank === 1), "the seed"))),
      await outcomeOf(together(gang, "fold", (team) => (team.rank === 1 ? team.meet() : 0))),
      await together(gang, "fold", (team) => team.conclude(0, add)),
    ],
    [
      expect.stringContaining("CollectiveMismatchError: rank 0 calls fold, but rank 1 calls scan"),
      expect.stringContaining("the seed must be the same on every location, but rank 0 has 0 and rank 1 has 1"),
      expect.stringContaining("ranks 0 and 1 take different steps in fold"),
      0,
    ],
    SEVERAL,
  );
});

test("a call outlives the disposal of its gang", async () => {
  await sweep(
    (gang) => {
      using nested = gang.subgroup(ranks(gang.size));
      return together(nested, "call", async (team) => (await team.agree(1, add)) + (await team.agree(1, add)));
    },
    (_, size) => 2 * size,
  );
});

test("a released object answers every call, is freed by the next fence, and costs few messages", async () => {
  const results = await simulate(
    async (gang) => {
      const seen = [];
      const handle = gang.register({ note: (rank) => seen.push(rank), [Symbol.dispose]: () => seen.push("freed") });
      handle.tell((gang.rank + 17) % gang.size).note(gang.rank);
      handle[Symbol.dispose]();
      await gang.fence();
      const links = Member.boardOf(gang).location.outbox.links.values().length;
      return { seen, links };
    },
    { locations: 64, stalls: 0.01 },
  );
  for (const [rank, { seen, links }] of results.entries()) {
    expect(seen).toEqual([(rank + 47) % 64, "freed"]);
    expect(links).toBeLessThanOrEqual(6 + 5 + 2);
  }
});

test("keys have one order, equality and hash", () => {
  expect([3, "a", 2n, Number.NaN, 1, true, [1], 2.5].sort(compareKeys)).toEqual([
    true,
    1,
    2n,
    2.5,
    3,
    Number.NaN,
    "a",
    [1],
  ]);
  expect(new Set([1, 1n, "1", [1], ["1"], { a: 1 }, new Date(1)].map((key) => spellKey(key))).size).toBe(7);
  expect(hashKey({ a: -0, b: [Number.NaN] })).toBe(hashKey({ b: [Number.NaN], a: 0 }));
});
