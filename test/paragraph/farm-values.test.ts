import { expect, test } from "bun:test";
import { DArray } from "paragang/containers";
import { runFarm, runParagraph } from "paragang/paragraph";
import { farm, runSkeleton } from "paragang/skeletons";
import { simulate } from "paragang/testing";
import { sweep } from "../support/sweep";

const add = (a, b) => a + b;

function countLeaves(depth, items) {
  if (depth === 0) return 1;
  items.add(depth - 1);
  items.add(depth - 1);
}

test("items that only add others, and return nothing, are left out of the fold", () =>
  sweep(
    async (gang) => {
      const total = await runFarm(gang, gang.rank === 0 ? [3] : [], countLeaves, { combine: add, initial: 0 });
      const each = await runSkeleton([DArray.from(gang, [0, 2])], farm(countLeaves, add));
      return [total, ...(await each.allGather())];
    },
    [8, 1, 4],
    { counts: [1, 3] },
  ));

test("a task without an id is named by its defined function", async () => {
  const job = simulate(
    (gang) => {
      const work = gang.define(function explode() {
        throw new Error("no");
      });
      return runParagraph(gang, (graph) => graph.spawn(work));
    },
    { locations: 1 },
  );
  await expect(job).rejects.toThrow("task explode() failed");
});
