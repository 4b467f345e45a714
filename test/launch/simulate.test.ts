import { expect, spyOn, test } from "bun:test";
import { explore, simulate } from "paragang/testing";
import { callBehindEarlyCall } from "./programs/callback";
import { faults } from "./programs/faults";

const failureOf = (program, options) =>
  simulate(program, options).then(
    () => ({}),
    (error) => error,
  );

async function arrivalOrder(gang) {
  for (let round = 0; round < 5; round++) await gang.send(0, gang.rank);
  const order = [];
  while (gang.rank === 0 && order.length < 5 * gang.size) order.push((await gang.recvAny()).value);
  return order.join("");
}

test("it resolves to every location's result", async () => {
  expect(await simulate(async (gang) => gang.rank, { locations: 5, seed: 7 })).toEqual([0, 1, 2, 3, 4]);
});

test("a seed replays its run, stalls included, and other seeds differ", async () => {
  const run = async (seed) => (await simulate(arrivalOrder, { seed, stalls: 0.05 }))[0];
  const orders = [];
  for (let seed = 0; seed < 20; seed++) orders.push(await run(seed));
  expect(new Set(orders).size).toBeGreaterThan(15);
  expect(await Promise.all(orders.map((_, seed) => run(seed)))).toEqual(orders);
});

test("an injected death ends the run, the same way for a seed", async () => {
  const [first, second] = [
    await failureOf(arrivalOrder, { deaths: 0.1 }),
    await failureOf(arrivalOrder, { deaths: 0.1 }),
  ];
  expect(first).toMatchObject({ _tag: "LocationLostError", message: second.message });
});

test("explore prints the seed that fails, and that seed fails again", async () => {
  using printed = spyOn(console, "error").mockImplementation(() => {});
  const racy = async (gang) => expect((await arrivalOrder(gang)).at(-1)).not.toBe("3");
  const { seed } = await explore(racy).catch((error) => error);
  expect(printed.mock.calls[0][0]).toContain(`seed ${seed} fails`);
  expect((await failureOf(racy, { seed })).message).toContain("not.toBe");
});

for (const [name, { program, expected }] of Object.entries(faults)) {
  test(`diagnosed: ${name}`, async () => {
    const error = await failureOf(program, { locations: 3 });
    expect(`${error.name}: ${error.message}`).toMatch(expected);
  });
}

test("with debug, a wait shows its source line", async () => {
  const error = await failureOf(async (gang) => void (await gang.recv(0)), { locations: 1, debug: true });
  expect(error.message).toMatch(/recv from rank 0 with tag 0 at .*simulate\.test\.ts:\d+:\d+/);
});

test("a call overtakes an early one where keeping their order would be a deadlock", async () => {
  expect((await simulate(callBehindEarlyCall, { locations: 2 }))[0]).toEqual(["call back", "early"]);
});

test("a sleep is no deadlock", async () => {
  const program = async (gang) => {
    if (gang.rank === 0) await Bun.sleep(400);
    return gang.allReduce(1, (some, other) => some + other);
  };
  expect(await simulate(program, { locations: 2 })).toEqual([2, 2]);
});

test("messages never received and calls to objects never registered are reported at the end", async () => {
  using warned = spyOn(console, "warn").mockImplementation(() => {});
  const program = async (gang) => {
    if (gang.rank > 0) return;
    using nested = gang.subgroup([0]);
    await nested.send(0, "stray");
    for (const text of ["one", "two"]) await gang.send(2, text, { tag: 9 });
    gang
      .register({ poke() {} })
      .tell(1)
      .poke();
  };
  await simulate(program, { locations: 3 });
  expect(warned.mock.calls.flat().sort()).toEqual([
    "paragang: location 0 ended with 1 message from rank 0 with tag 0 in the gang of locations 0 that it never received",
    'paragang: location 1 ended with a call of "poke" from location 0 to object number 1, which this location has not registered',
    "paragang: location 2 ended with 2 messages from rank 0 with tag 9 that it never received",
  ]);
});

test.each([
  [{ locations: 0 }, "simulate: locations must be an integer from 1 to 4096; got 0"],
  [{ location: 2 }, 'unknown option "location"'],
  [{ stalls: 2 }, "stalls must be a chance from 0 to 1"],
  [{ memory: "lots" }, 'the memory option must be a number of bytes or a size such as 512MB; got "lots"'],
  [{ bufferSize: 8 }, "the bufferSize option, in bytes, must be an integer from 256"],
])("bad options are named (%j)", (options, message) => expect(simulate(() => {}, options)).rejects.toThrow(message));
