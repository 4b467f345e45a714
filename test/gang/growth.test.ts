import { expect, spyOn, test } from "bun:test";
import { simulate } from "paragang/testing";
import { seededRandom } from "../../actors/base/random";
import { Member } from "../../actors/gang/member";
import { Chain } from "../../actors/location/chain";
import { Matcher } from "../../actors/location/matcher";

const range = (length: number) => Array.from({ length }, (_, index) => index);

/** How often the chains of receives and messages look at an item's tag during a program. */
async function looksDuring(program) {
  let looks = 0;
  const { push } = Chain.prototype;
  using _ = spyOn(Chain.prototype, "push").mockImplementation(function (item) {
    const { tag } = item;
    Object.defineProperty(item, "tag", {
      get() {
        looks++;
        return tag;
      },
    });
    push.call(this, item);
  });
  using listing = spyOn(Matcher.prototype, "waiters");
  await simulate(program, { locations: 2 });
  return looks + 100 * listing.mock.calls.length;
}

const COUNT = 1000;
const WORKLOADS = {
  async "receives with different tags, answered in reverse"(gang) {
    const pending = range(COUNT).map((tag) => gang.recv(1 - gang.rank, { tag }));
    for (const tag of range(COUNT).reverse()) gang.send(1 - gang.rank, tag, { tag });
    expect(await Promise.all(pending)).toEqual(range(COUNT));
  },
  async "messages with different tags, received in reverse"(gang) {
    for (const tag of range(COUNT)) gang.send(1 - gang.rank, tag, { tag });
    await gang.barrier();
    const received = range(COUNT).map((index) => gang.recvAny({ tag: COUNT - 1 - index }));
    expect((await Promise.all(received)).map(({ value }) => value)).toEqual(range(COUNT).reverse());
  },
  async "receives that are aborted one by one"(gang) {
    const aborters = range(COUNT).map(() => new AbortController());
    const pending = aborters.map(({ signal }, tag) => gang.recv(0, { tag, signal }).catch((reason) => reason));
    for (const tag of range(COUNT).reverse()) aborters[tag].abort(tag + 1);
    expect(await Promise.all(pending)).toEqual(range(COUNT).map((tag) => tag + 1));
  },
  async "collectives in flight"(gang) {
    const roots = range(COUNT).map((index) => gang.reduce(index, (some, other) => some + other, { root: index % 2 }));
    expect((await Promise.all(roots))[COUNT - 2 + gang.rank]).toBe(2 * (COUNT - 2 + gang.rank));
  },
};

test.each(Object.keys(WORKLOADS))("the work for each of many %s is constant", async (name) => {
  expect(await looksDuring(WORKLOADS[name])).toBeLessThan(40 * COUNT);
});

test("a chain finds what a plain list would, whatever is added and removed", () => {
  const random = seededRandom(5);
  const below = (limit: number) => Math.floor(random() * limit);
  const [chain, list] = [new Chain(), []];
  for (let step = 0; step < 6000; step++) {
    const isGrowing = step % 600 < 300;
    if (list.length === 0 || random() < (isGrowing ? 0.7 : 0.3)) {
      list.push({ tag: below(40) });
      chain.push(list.at(-1));
    } else chain.remove(list.splice(below(list.length), 1)[0]);
    const tag = below(40);
    if (chain.find(tag) !== list.find((item) => item.tag === tag)) expect.unreachable(`step ${step}`);
  }
  expect([...chain].map(({ tag }) => tag)).toEqual(list.map(({ tag }) => tag));
});

test("a location keeps state for its peers only, and all share one list of members", async () => {
  const program = async (gang) => {
    await gang.barrier();
    const { outbox, inbox } = Member.boardOf(gang).location;
    return [outbox.links.values().length + inbox.sources.values().length, Member.stateOf(gang).members];
  };
  const results = await simulate(program, { locations: 128 });
  expect(Math.max(...results.map(([peers]) => peers))).toBeLessThanOrEqual(4 * 7);
  expect(new Set(results.map(([, members]) => members)).size).toBe(1);
});
