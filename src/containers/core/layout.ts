import type { Indices } from "../../kernels/map";
import { balanced } from "../../partition/contiguous";
import { BlockDomain, type Domain } from "../../partition/domain";
import type { Pair } from "../../partition/grid";
import type { Partition1D } from "../../partition/partition";

export interface LayoutSpec {
  /** This location's rank. */
  readonly rank: number;
  readonly locations: number;
  /** An array is laid out as a matrix of one row. */
  readonly dimensions: 1 | 2;
  /** One part per row of the process grid. */
  readonly rows: Partition1D;
  /** One part per column of the process grid. */
  readonly cols: Partition1D;
  /** The rank at each cell of the grid, row by row, none twice. Without it, every rank holds the one cell. */
  readonly ranks: readonly number[] | undefined;
}

const NOTHING = new BlockDomain(0, 0);

function fingerprint(partition: Partition1D): string {
  const facts: number[] = [];
  for (let part = 0; part < partition.size; part++) {
    const domain = partition.domain(part);
    facts.push(domain.size);
    if (domain.size === 0) continue;
    if (domain instanceof BlockDomain) facts.push(domain.first, domain.block, domain.stride);
    else domain.forEachRun((_offset, count, first, step) => facts.push(first, count, step));
  }
  return Bun.hash(Float64Array.from(facts)).toString(36);
}

/** Which elements each location of a gang holds. A location keeps its rows times its columns dense and row-major. */
export class Layout implements LayoutSpec {
  readonly rank: number;
  readonly locations: number;
  readonly dimensions: 1 | 2;
  readonly rows: Partition1D;
  readonly cols: Partition1D;
  readonly ranks: readonly number[] | undefined;
  readonly localRows: Domain;
  readonly localCols: Domain;
  readonly #cells = new Map<number, number>();
  #key: string | undefined;

  constructor(spec: LayoutSpec) {
    this.rank = spec.rank;
    this.locations = spec.locations;
    this.dimensions = spec.dimensions;
    this.rows = spec.rows;
    this.cols = spec.cols;
    this.ranks = spec.ranks;
    for (const [cell, rank] of spec.ranks?.entries() ?? []) this.#cells.set(rank, cell);
    this.localRows = this.rowsOf(spec.rank);
    this.localCols = this.colsOf(spec.rank);
  }

  get replicated(): boolean {
    return this.ranks === undefined;
  }

  /** The number of elements on this location. */
  get localSize(): number {
    return this.localRows.size * this.localCols.size;
  }

  /** The number of elements in all. */
  get size(): number {
    return this.rows.length * this.cols.length;
  }

  /** The shape, for messages. */
  get shape(): string {
    return this.dimensions === 1 ? `length ${this.cols.length}` : `${this.rows.length} x ${this.cols.length}`;
  }

  /** The global indices of the local elements, as kernels take them. */
  get indices(): Indices {
    return { rows: this.dimensions === 1 ? undefined : this.localRows, cols: this.localCols };
  }

  /** Layouts with equal keys place every element alike. */
  get key(): string {
    this.#key ??= `${fingerprint(this.rows)}.${fingerprint(this.cols)}.${this.ranks?.join() ?? "all"}`;
    return this.#key;
  }

  /** Whether both place every element alike. All locations get the same answer. */
  matches(other: Layout): boolean {
    return this === other || this.key === other.key || (this.locations === 1 && this.shape === other.shape);
  }

  /** Where `rank` stands in the process grid, unless it is left out. */
  positionOf(rank: number): Pair | undefined {
    const cell = this.replicated ? 0 : this.#cells.get(rank);
    return cell === undefined ? undefined : [Math.floor(cell / this.cols.size), cell % this.cols.size];
  }

  /** The rank at a cell of the process grid; this location's own if all hold it. */
  rankAt(gridRow: number, gridCol: number): number {
    return this.ranks === undefined ? this.rank : this.ranks[gridRow * this.cols.size + gridCol]!;
  }

  rowsOf(rank: number): Domain {
    const position = this.positionOf(rank);
    return position === undefined ? NOTHING : this.rows.domain(position[0]);
  }

  colsOf(rank: number): Domain {
    const position = this.positionOf(rank);
    return position === undefined ? NOTHING : this.cols.domain(position[1]);
  }

  ownerOf(row: number, col: number): number {
    return this.rankAt(this.rows.find(row), this.cols.find(col));
  }

  /** Where an element lies in its owner's local array. */
  offsetOf(row: number, col: number): number {
    const cols = this.cols.domain(this.cols.find(col));
    return this.rows.domain(this.rows.find(row)).countBelow(row) * cols.size + cols.countBelow(col);
  }

  /** This layout with some of its fields replaced. */
  with(changes: Partial<LayoutSpec>): Layout {
    const { rank, locations, dimensions, rows, cols, ranks } = this;
    return new Layout({ rank, locations, dimensions, rows, cols, ranks, ...changes });
  }

  /** The layout of the transposed matrix in which every location holds the transpose of its block here. */
  transposed(): Layout {
    const gridRows = this.rows.size;
    const ranks = this.ranks?.map((_, cell) => this.rankAt(cell % gridRows, Math.floor(cell / gridRows)));
    return this.with({ rows: this.cols, cols: this.rows, ranks });
  }

  /** The same shape, whole on `root`, or on every location if there is no root. */
  whole(root?: number): Layout {
    const ranks = root === undefined ? undefined : [root];
    return this.with({ rows: balanced(this.rows.length, 1), cols: balanced(this.cols.length, 1), ranks });
  }

  /** The same shape in the default distribution, where ranks hold consecutive stretches in row-major order. */
  inRankOrder(): Layout {
    const [gridRows, gridCols] = this.dimensions === 1 ? [1, this.locations] : [this.locations, 1];
    const ranks = Array.from({ length: this.locations }, (_, rank) => rank);
    return this.with({ rows: balanced(this.rows.length, gridRows), cols: balanced(this.cols.length, gridCols), ranks });
  }
}

/** Whether every part is a range. The ranges may be in any order. */
export function isContiguous(partition: Partition1D): boolean {
  for (let part = 0; part < partition.size; part++) if (!partition.domain(part).isRange) return false;
  return true;
}

/** The parts that are not empty, by their first index. */
export function partsInOrder(partition: Partition1D): number[] {
  const parts = Array.from({ length: partition.size }, (_, part) => part);
  const start = (part: number) => partition.domain(part).start;
  return parts.filter((part) => partition.domain(part).size > 0).sort((a, b) => start(a) - start(b));
}
