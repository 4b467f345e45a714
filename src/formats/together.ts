import type { Gang } from "../../actors/gang/gang";

/**
 * Collective. Runs `work` on every location and resolves to all their results, by rank. If any fails, every
 * location rejects with the lowest rank's error: the first fault in the file, whatever the location count.
 */
export async function gatherOrFail<Result>(gang: Gang, work: () => Result | Promise<Result>): Promise<Result[]> {
  let outcome: { result: Result } | { error: unknown };
  try {
    outcome = { result: await work() };
  } catch (error) {
    outcome = { error };
  }
  const outcomes = await gang.allGather(outcome);
  return outcomes.map((each) => {
    if ("error" in each) throw each.error;
    return each.result;
  });
}

/** Collective. As `gatherOrFail`, but each location keeps its own result, which is not sent. */
export async function failTogether<Result>(gang: Gang, work: () => Result | Promise<Result>): Promise<Result> {
  let result: Result | undefined;
  await gatherOrFail(gang, async () => {
    result = await work();
  });
  return result as Result;
}

/** Collective. Runs `work` on rank 0 alone; all locations get its result or its error. */
export async function decideOnce<Result>(gang: Gang, work: () => Result): Promise<Result> {
  const results = await gatherOrFail(gang, () => (gang.rank === 0 ? work() : undefined));
  return results[0] as Result;
}
