import { checkInteger } from "../../../actors/base/checks";
import { compareKeys } from "../../../actors/keys/compare";
import { arrayOf, type Batch, itemsOf, select } from "../../formats/columns";
import { mergeSortOrder } from "../../kernels/merge-sort";
import { BatchCallback } from "../callbacks/batch-callback";
import type { Start } from "../engine/plan";

type Entry<T> = readonly [key: unknown, item: T];

const isMissing = (key: unknown) => key === null || key === undefined || Number.isNaN(key);

/** Greatest first, and missing keys last. */
function rank(a: unknown, b: unknown): number {
  return isMissing(a) || isMissing(b) ? Number(isMissing(a)) - Number(isMissing(b)) : compareKeys(b, a);
}

export function topBy<T>(count: number, keyOf: (item: T) => unknown): Start<T[]> {
  checkInteger("topBy: the count", count, 0);
  const key = new BatchCallback("topBy: key", keyOf);
  const best = (entries: readonly Entry<T>[]) => {
    const keys = entries.map((entry) => entry[0]);
    return select(entries, mergeSortOrder(keys, rank).subarray(0, count)) as Entry<T>[];
  };
  return ({ team, gang }) => {
    team.alike(count, "the count of topBy");
    let entries: Entry<T>[] = [];
    /** The worst of the best `count` entries so far. An item that does not beat it is never unpacked. */
    let bar: Entry<T> | undefined;
    const push = (batch: Batch) => {
      if (count === 0) return;
      const keys = itemsOf(key.apply(batch));
      const places: number[] = [];
      for (let i = 0; i < keys.length; i++) if (bar === undefined || rank(keys[i], bar[0]) < 0) places.push(i);
      if (places.length === 0) return;
      for (const [i, item] of arrayOf(select(batch as Batch<T>, Int32Array.from(places))).entries()) {
        entries.push([keys[places[i]!], item]);
      }
      if (entries.length < 2 * count) return;
      entries = best(entries);
      bar = entries.at(-1);
    };
    return {
      sinks: [{ push }],
      async finish() {
        await team.meet();
        return (await gang.allReduce(best(entries), (some, more) => best([...some, ...more]))).map((entry) => entry[1]);
      },
    };
  };
}
