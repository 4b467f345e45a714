import { checkChoice, checkInteger, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import { blockCyclic } from "./cyclic";
import type { Domain } from "./domain";
import { type Containment, checkPartition, type Partition, type Partition1D } from "./partition";

/** A row and a column, or a count of each. */
export type Pair = readonly [row: number, col: number];

/** Every combination of some rows with some columns. */
export interface Region {
  readonly rows: Domain;
  readonly cols: Domain;
}

export function checkPair(name: string, value: unknown, min: number): Pair {
  if (!Array.isArray(value) || value.length !== 2) {
    throw new ArgumentError(`${name} must be a pair such as [2, 3]; got ${show(value)}`);
  }
  return [checkInteger(`${name}[0]`, value[0], min), checkInteger(`${name}[1]`, value[1], min)];
}

/** The product of a partition of the rows and one of the columns. Parts are numbered row by row. */
export class Partition2D implements Partition<Pair, Region> {
  readonly rows: Partition1D;
  readonly cols: Partition1D;
  readonly size: number;
  readonly whole: Region;

  /** @internal */
  constructor(rows: Partition1D, cols: Partition1D) {
    this.rows = rows;
    this.cols = cols;
    this.size = rows.size * cols.size;
    this.whole = { rows: rows.whole, cols: cols.whole };
  }

  domain(part: number): Region {
    checkInteger("domain: part", part, 0, this.size - 1);
    return { rows: this.rows.domain(Math.floor(part / this.cols.size)), cols: this.cols.domain(part % this.cols.size) };
  }

  find(index: Pair): number {
    const [row, col] = checkPair("find: index", index, 0);
    return this.rows.find(row) * this.cols.size + this.cols.find(col);
  }

  containedIn(region: Region): Containment[] {
    const cols = this.cols.containedIn(region.cols);
    return this.rows
      .containedIn(region.rows)
      .flatMap((row) =>
        cols.map((col) => ({ part: row.part * this.cols.size + col.part, whole: row.whole && col.whole })),
      );
  }
}

/** Divides a matrix by any two one-dimensional partitions. */
export function grid(rows: Partition1D, cols: Partition1D): Partition2D {
  return new Partition2D(checkPartition("grid: rows", rows), checkPartition("grid: cols", cols));
}

export interface BlockCyclicOptions {
  /** The rows and columns of the process grid. */
  readonly grid: Pair;
  /** The rows and columns of a block. Default `[1, 1]`, which is plain cyclic. */
  readonly block?: Pair;
}

/** ScaLAPACK's distribution: blocks dealt in turn along both axes of a process grid, starting at its corner. */
export function blockCyclic2d(rows: number, cols: number, options: BlockCyclicOptions): Partition2D {
  checkOptions("blockCyclic2d", options, ["grid", "block"]);
  const shape = checkPair("blockCyclic2d: grid", options?.grid, 1);
  const block = checkPair("blockCyclic2d: block", options.block ?? [1, 1], 1);
  return new Partition2D(blockCyclic(rows, shape[0], block[0]), blockCyclic(cols, shape[1], block[1]));
}

export const GRID_POLICIES = ["rectangle", "square", "row", "column"] as const;

export type GridPolicy = (typeof GRID_POLICIES)[number];

/**
 * The rows and columns of a process grid. `"rectangle"` uses every location and is as near square as it can be, with
 * no more columns than rows. `"square"` is the largest square that fits. `"row"` and `"column"` divide only that axis.
 */
export function gridShape(locations: number, policy: GridPolicy = "rectangle"): Pair {
  checkChoice("gridShape: policy", policy, GRID_POLICIES);
  let side = Math.floor(Math.sqrt(checkInteger("gridShape: locations", locations, 1)));
  if (policy === "square") return [side, side];
  if (policy === "row") return [locations, 1];
  if (policy === "column") return [1, locations];
  while (locations % side !== 0) side--;
  return [locations / side, side];
}
