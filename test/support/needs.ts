import { test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";

export const projectRoot = join(import.meta.dir, "../..");

/** A path inside the reference data, which lives beside the project. */
export const dataPath = (...parts: string[]) => join(projectRoot, "../shared/data", ...parts);

/** `test` when `present`; otherwise a skip that says what is missing, or a failure under CI. */
export function testNeeding(what: string, present: unknown) {
  return (name: string, body: () => unknown, timeout?: number) => {
    if (present) test(name, body, timeout);
    else if (process.env.CI) {
      test(name, () => {
        throw new Error(`${what} is missing, and CI may not skip tests`);
      });
    } else test.skip(`${name} (skipped: needs ${what})`, body);
  };
}

export const testWithData = testNeeding("the reference data in ../shared/data", existsSync(dataPath()));
