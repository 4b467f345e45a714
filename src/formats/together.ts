import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { checkPath, type Paths } from "./list-files";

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

/** Collective. `decideOnce` for work on `paths`. Refuses paths that differ between locations, since rank 0's alone would count. */
export async function decideOnPaths<Result>(gang: Gang, paths: Paths, work: () => Result): Promise<Result> {
  const outcomes = await gatherOrFail(gang, () => {
    const names = [paths].flat().map(checkPath);
    // A list may be long, and every location receives every other's.
    const named = { first: names[0], count: names.length, hash: Bun.hash(names.join("\0")) };
    return { named, result: gang.rank === 0 ? work() : undefined };
  });
  const odd = outcomes.findIndex(({ named }) => named.hash !== outcomes[0]!.named.hash);
  if (odd < 0) return outcomes[0]!.result as Result;
  const [ours, theirs] = [0, odd].map((rank) => {
    const { first = "none", count } = outcomes[rank]!.named;
    return count > 1 ? `${first} and ${count - 1} more` : first;
  });
  throw new ArgumentError(
    `every location must name the same files, which they share, but rank 0 names ${ours} and rank ${odd} names ${theirs}`,
  );
}
