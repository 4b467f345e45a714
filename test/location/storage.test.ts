import { expect, test } from "bun:test";
import { StorageSlot } from "paragang";
import { simulate } from "paragang/testing";

test("each location has its own value, disposed when replaced, destroyed or left at the end", async () => {
  const disposed = [];
  const slot = new StorageSlot(() => ["made"], { dispose: (value) => disposed.push(value.join(" ")) });
  const program = async ({ storage, rank }) => {
    expect(storage.tryGet(slot)).toBeUndefined();
    storage.get(slot).push(rank);
    await Bun.sleep(1);
    expect(storage.get(slot)).toEqual(["made", rank]);
    if (rank === 0) storage.destroy(slot);
    if (rank === 1) storage.reset(slot, ["reset"]);
    return storage.tryGet(slot);
  };
  expect(await simulate(program, { locations: 3 })).toEqual([undefined, ["reset"], ["made", 2]]);
  expect(disposed.sort()).toEqual(["made 0", "made 1", "made 2", "reset"]);
});

test("only a slot names a value", () =>
  expect(simulate((gang) => gang.storage.get("cache"))).rejects.toThrow('storage takes a StorageSlot; got "cache"'));
