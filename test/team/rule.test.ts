import { describe, expect, test as plainTest } from "bun:test";
import { simulate } from "paragang/testing";
import { together } from "../../actors/team/team";
import { isFullSize } from "../support/sizes";
import { costOf, LAYERS } from "./table";

/** Resolves to what the call threw, if anything. A call may throw before it returns its promise. */
async function failureOf(call) {
  try {
    await call();
  } catch (error) {
    return error;
  }
}

/** Makes the call with callbacks that throw at their `nth` use on rank `victim`, and checks the failure rule. */
async function checkFailure(gang, entry, victim, nth) {
  let [uses, isArmed] = [0, false];
  const call = await entry(gang, () => {
    if (isArmed && gang.rank === victim && ++uses === nth) throw new RangeError("tripped");
  });
  isArmed = true;
  const error = await failureOf(call);
  // Where work is stolen, the victim may get less of it this time.
  const hasTripped = await gang.broadcast(uses >= nth, { root: victim });
  if (!hasTripped) return expect(error).toBeUndefined();
  expect(error, `rank ${gang.rank}, when use ${nth} throws on rank ${victim}`).toBeInstanceOf(Error);
  expect(error.message).toContain("tripped");
  expect(error.name).not.toBe("DisposedError");
  expect(new Set(await gang.allGather(`${error.name}: ${error.message}`)).size).toBe(1);
}

async function checkRule(gang, entry) {
  let uses = 0;
  const call = await entry(gang, () => void uses++);
  uses = 0;
  await call();
  const counts = await gang.allGather(uses);
  const [first, last] = [counts.findIndex(Boolean), counts.findLastIndex(Boolean)];
  if (last >= 0) {
    await checkFailure(gang, entry, last, 1);
    await checkFailure(gang, entry, first, counts[first]);
  }

  const usual = await entry(gang, () => {});
  const error = await failureOf(gang.rank === 1 ? () => together(gang, "another call", () => {}) : usual);
  expect(error?.name, `rank ${gang.rank}, when rank 1 makes another call: ${error}`).toBe("CollectiveMismatchError");
  expect(await gang.allReduce(1, (a, b) => a + b)).toBe(gang.size);
}

for (const { layer, calls, test = plainTest } of LAYERS) {
  describe(layer, () => {
    for (const [seed, [name, entry]] of calls.entries()) {
      test(`${name} fails on all or on none, and notices another call`, async () => {
        await simulate((gang) => checkRule(gang, entry), { locations: 3 + (seed % 3), seed, stalls: 0.01 });
      });
    }

    // Four times the locations: log P grows by two thirds, and P fourfold. The slow suite goes on to 1,024.
    test("no call's frames grow with the number of locations", async () => {
      const bound = (few) => 2.2 * few.frames + 4;
      for (const [name, entry] of calls) {
        // The quick suite is content if the bound holds from 4 to 16, where even log P doubles.
        if (!isFullSize && (await costOf(entry, 16)).frames < bound(await costOf(entry, 4))) continue;
        const [few, many] = [await costOf(entry, 8), await costOf(entry, 32)];
        expect(many.frames, `${name} on 32 locations, after ${few.frames} on 8`).toBeLessThan(bound(few));
      }
    });
  });
}
