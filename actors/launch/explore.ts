import { checkFunction, checkInteger, checkOptions } from "../base/checks";
import type { Program } from "../gang/program";
import { SIMULATE_OPTIONS, type SimulateOptions, simulate } from "./simulate";

export interface ExploreOptions<Result> extends SimulateOptions {
  /** How many seeds to try, counting up from `seed`. Default 100. */
  runs?: number;
  /** Gets each run's results, and throws if they are wrong. */
  check?: (results: Result[], seed: number) => unknown;
}

/**
 * Simulates a program under many seeds. At the first failure it prints the seed, and how to replay it, and rejects
 * with the error, which has the seed as its `seed` field.
 */
export async function explore<Result>(program: Program<Result>, options: ExploreOptions<Result> = {}): Promise<void> {
  checkFunction("explore: the program", program);
  checkOptions("explore", options, [...SIMULATE_OPTIONS, "runs", "check"]);
  const { runs = 100, check = () => {}, seed: first = 0, ...rest } = options;
  checkInteger("explore: runs", runs, 1);
  checkFunction("explore: check", check);
  await simulate(() => {}, { ...rest, seed: first, deaths: 0 });
  for (let seed = first; seed < first + runs; seed++) {
    try {
      await check(await simulate(program, { ...rest, seed }), seed);
    } catch (error) {
      const replay = Bun.inspect({ ...rest, seed }, { compact: true, colors: false });
      console.error(`paragang: seed ${seed} fails. Replay it with simulate(program, ${replay})`);
      if (error instanceof Error) Reflect.set(error, "seed", seed);
      throw error;
    }
  }
}
