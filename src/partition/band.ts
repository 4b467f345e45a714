import { checkInteger, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { checkDomain, overlap, range } from "./domain";
import { checkPair, type Pair, type Region } from "./grid";
import type { Containment, Partition } from "./partition";

export interface BandOptions {
  /** Diagonals to the left of the main one. Default 0. */
  readonly left?: number;
  /** Diagonals to the right of the main one. Default 0. */
  readonly right?: number;
}

/** One part per row: its elements from `left` before the diagonal to `right` after it. The rest is in no part. */
export function band(rows: number, cols: number, options: BandOptions = {}): Partition<Pair, Region> {
  checkOptions("band", options, ["left", "right"]);
  checkInteger("band: rows", rows, 0);
  checkInteger("band: cols", cols, 0);
  const left = checkInteger("band: left", options.left ?? 0, 0);
  const right = checkInteger("band: right", options.right ?? 0, 0);
  const colsOf = (row: number) => range(Math.min(cols, Math.max(0, row - left)), Math.min(cols, row + right + 1));
  return {
    size: rows,
    whole: { rows: range(0, rows), cols: range(0, cols) },
    domain(part) {
      checkInteger("domain: part", part, 0, rows - 1);
      return { rows: range(part, part + 1), cols: colsOf(part) };
    },
    find(index) {
      const [row, col] = checkPair("find: index", index, 0);
      if (row < rows && colsOf(row).has(col)) return row;
      throw new ArgumentError(
        `find: (${row}, ${col}) is outside the band of a ${rows} x ${cols} matrix with left ${left} and right ${right}`,
      );
    },
    containedIn(region) {
      checkDomain("containedIn: cols", region.cols);
      const found: Containment[] = [];
      for (const part of checkDomain("containedIn: rows", region.rows)) {
        if (part >= rows) break;
        const shared = overlap(region.cols, colsOf(part));
        if (shared > 0) found.push({ part, whole: shared === colsOf(part).size });
      }
      return found;
    },
  };
}
