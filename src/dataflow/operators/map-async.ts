import { checkFunction, checkInteger, checkOptions } from "../../../actors/base/checks";
import { eachItem } from "../../formats/columns";
import { fieldsRead } from "../callbacks/fields";
import { type Plan, storingPlan } from "../engine/plan";

export interface MapAsyncOptions {
  /** How many calls each location has under way at most. Default: 8. */
  concurrency?: number;
}

/** While one call is slow, later ones go on, until this many times `concurrency` wait for it. */
const LOOK_AHEAD = 4;

export function mapAsync<T, U>(input: Plan<T>, change: (item: T) => U | PromiseLike<U>, options: MapAsyncOptions = {}) {
  checkFunction("mapAsync: the callback", change);
  checkOptions("mapAsync", options, ["concurrency"]);
  const concurrency = checkInteger("mapAsync: concurrency", options.concurrency ?? 8, 1);
  return storingPlan<U, T>("mapAsync", [input], async (_, [store]) => {
    return inOrder(eachItem<T>(store!.drain()), change, concurrency);
  }).reading(() => fieldsRead(change));
}

/** Batches of results. However it ends, no call is still under way by then. */
async function* inOrder<T, U>(items: Iterator<T>, change: (item: T) => U | PromiseLike<U>, concurrency: number) {
  const calls: { outcome?: { value: U } | { error: unknown } }[] = [];
  let [running, hasMore] = [0, true];
  let wake = () => {};
  const nextOutcome = () =>
    new Promise<void>((resolve) => {
      wake = resolve;
    });

  async function begin(item: T): Promise<void> {
    const call: (typeof calls)[number] = {};
    calls.push(call);
    running++;
    try {
      call.outcome = { value: await change(item) };
    } catch (error) {
      call.outcome = { error };
      hasMore = false;
    }
    running--;
    wake();
  }

  try {
    while (hasMore || calls.length > 0) {
      while (hasMore && running < concurrency && calls.length < LOOK_AHEAD * concurrency) {
        const next = items.next();
        if (next.done) hasMore = false;
        else void begin(next.value);
      }
      if (running > 0 && calls[0]!.outcome === undefined) await nextOutcome();
      const pending = calls.findIndex(({ outcome }) => outcome === undefined);
      // An empty batch lets the job notice that another location has failed.
      yield calls.splice(0, pending < 0 ? calls.length : pending).map(({ outcome }) => {
        if ("error" in outcome!) throw outcome.error;
        return outcome!.value;
      });
    }
  } finally {
    while (running > 0) await nextOutcome();
  }
}
