import { expect, spyOn, test } from "bun:test";
import { runParagraph } from "paragang/paragraph";
import { simulate } from "paragang/testing";
import { Member } from "../../actors/gang/member";
import { World } from "../../actors/gang/program";
import { sweep } from "../support/sweep";

class Counter {
  constructor(readonly start = 0) {}
  read() {
    return this.start;
  }
}

const objectsAt = (gang) => Member.boardOf(gang).location.objects;
const onTwo = (program, seed = 0) => simulate(program, { locations: 2, seed });
const OUT_OF_STEP = /registration number \d is .* same order/;

function defineOutOfStep(gang) {
  if (gang.rank === 0) gang.define(() => "extra");
  const double = gang.define((x) => 2 * x);
  gang.define((x) => x * x);
  return double;
}

test.each([
  ["an awaited call", (double, to) => double.at(to)(10)],
  ["a one-way call", (double, to) => double.tell(to)(10)],
  ["a function in a message", (double, to, gang) => gang.send(to, double)],
])("a define that is out of step is refused in %s, either way round", async (kind, use) => {
  for (const from of [0, 1]) {
    const program = async (gang) => {
      const double = defineOutOfStep(gang);
      if (gang.rank === from) await use(double, 1 - from, gang);
      else if (kind.endsWith("message")) (await gang.recv(from))(10);
    };
    for (let seed = 0; seed < 4; seed++) await expect(onTwo(program, seed)).rejects.toThrow(OUT_OF_STEP);
  }
});

test("so is a task whose work was defined out of step", async () => {
  const program = (gang) => {
    const double = defineOutOfStep(gang);
    return runParagraph(gang, (graph) => gang.rank === 0 && graph.add(1, double, { location: 1 }));
  };
  await expect(onTwo(program)).rejects.toThrow(OUT_OF_STEP);
});

test("so is an object of the right class", async () => {
  const program = async (gang) => {
    if (gang.rank === 0) gang.register(new Counter(1));
    const second = gang.register(new Counter(2));
    gang.register(new Counter(3));
    if (gang.rank === 0) await second.at(1).read();
  };
  await expect(onTwo(program)).rejects.toThrow(OUT_OF_STEP);
});

test("so is a call that comes before its own function is defined", async () => {
  const program = async (gang) => {
    if (gang.rank === 0) gang.define(() => "extra");
    await gang.barrier();
    if (gang.rank === 0) await gang.recv(1);
    const double = gang.define((x) => 2 * x);
    if (gang.rank === 1) await double.at(0)(10);
  };
  await expect(onTwo(program)).rejects.toThrow(OUT_OF_STEP);
});

test("members may register different things on purpose, and get a warning only where that looks like a slip", async () => {
  using warn = spyOn(console, "warn").mockImplementation(() => {});
  const inOneCall = async (gang) => {
    const servers = [0, 1].map((owner) => gang.register(gang.rank === owner ? new Counter(owner) : {}));
    const side = gang.define(gang.rank === 0 ? () => "left" : () => "right");
    return [await servers[1 - gang.rank].at(1 - gang.rank).read(), await side.at(1 - gang.rank)()];
  };
  expect((await onTwo(inOneCall)).flat()).toEqual([1, "right", 0, "left"]);
  expect(warn).not.toHaveBeenCalled();

  const inTwoCalls = async (gang) => {
    const side = gang.rank === 0 ? gang.define(() => "left") : gang.define(() => "right");
    return gang.rank === 0 && [await side.at(1)(), await side.at(1)()];
  };
  expect((await onTwo(inTwoCalls))[0]).toEqual(["right", "right"]);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(OUT_OF_STEP)]]);
});

test("a defined function under `using` answers until all members have left its block, and is then freed", () =>
  sweep(
    async (gang) => {
      let total = 0;
      for (let cycle = 0; cycle < 20; cycle++) {
        using next = gang.define((x) => x + 1);
        if (gang.rank === 0) total = await next.at(gang.size - 1)(total);
      }
      await gang.fence();
      return [total, objectsAt(gang).size];
    },
    (rank) => [rank === 0 ? 20 : 0, 0],
  ));

test("functions that paragraphs define do not pile up, and one that the program keeps still works", async () => {
  const made: WeakRef<object>[] = [];
  const program = async (gang) => {
    let first = null;
    for (let cycle = 0; cycle < 100; cycle++) {
      await runParagraph(gang, (graph) => {
        const work = gang.define((depth = 0) => (depth < 0 ? graph.spawn(work) : cycle));
        first ??= work;
        made.push(new WeakRef(work));
        graph.add(gang.rank, work, { location: 1 - gang.rank });
      });
    }
    await Bun.sleep(0);
    Bun.gc(true);
    const alive = made.filter((reference) => reference.deref() !== undefined).length;
    return [objectsAt(gang).size, alive < 20, await first.at(1 - gang.rank)()];
  };
  expect(await onTwo(program)).toEqual([0, 1].map(() => [1, true, 0]));
});

test("nor do those of repeated runs, while one that was defined once stays even if only its caller keeps it", async () => {
  const program = async (gang) => {
    const world = new World(Member.boardOf(gang), "runs");
    const kept = await world.run((run) => [run.define(() => "kept")][run.rank]);
    for (let cycle = 0; cycle < 50; cycle++) {
      await gang.barrier();
      await world.run((run) => void run.define(() => cycle));
    }
    Bun.gc(true);
    await gang.barrier();
    return [objectsAt(gang).size, await kept?.at(1)()];
  };
  expect((await onTwo(program)).flat()).toEqual([2, "kept", 2, undefined]);
});
