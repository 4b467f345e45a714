import fc from "fast-check";
import { scratch } from "../support/scratch";
import { withEnvironment } from "./dense/oracle";
import { testCompiled } from "./paths";
import { sameAccesses, sameBits } from "./random-programs";

const seed = Number(process.env.SEED ?? 2);
const numRuns = Number(process.env.RUNS ?? 300);

for (const [name, property] of Object.entries({
  "functions give the same bits": sameBits,
  "loops make the same accesses": sameAccesses(true),
})) {
  testCompiled(`many random ${name}, compiled and called`, async () => {
    using cache = scratch();
    await withEnvironment({ PARAGANG_CACHE: cache.path }, () =>
      fc.assert(property, { seed, numRuns, endOnFailure: true }),
    );
  });
}
