import type { Reach } from "./rectangle";
import { withoutComments } from "./signature";

const PLAIN_READ = /\bat\s*\(\s*\w+\s*,(?:\s*-?(\d+)\s*,)?\s*-?(\d+)\s*\)/g;

/**
 * Whether the text alone shows that a stencil function reads no further than `reach`: it calls `at` only with whole
 * numbers as offsets. A macro, a continued line or a string could hide a call, so source with one shows nothing.
 */
export function staysWithin(source: string, reach: Reach): boolean {
  if (/[#\\"']|\?\?|%:/.test(source)) return false;
  const rest = withoutComments(source).replace(PLAIN_READ, (read, down = 0, right) =>
    Number(down) <= reach.rows && Number(right) <= reach.cols ? "" : read,
  );
  return !/\bat\b/.test(rest);
}
