import type { Indices } from "../../kernels/map";
import { remembered } from "../../kernels/remembered";
import { balanced } from "../../partition/contiguous";
import { BlockDomain, type Domain } from "../../partition/domain";
import type { Pair } from "../../partition/grid";
import type { Partition1D } from "../../partition/partition";
import { flatten, flattened, productOf, unflatten } from "../../partition/product";

export interface LayoutSpec {
  /** This location's rank. */
  readonly rank: number;
  readonly locations: number;
  /** An array is laid out as a matrix of one row, and a tensor as the matrix whose rows are its lines. */
  readonly dimensions: number;
  /** With three or more dimensions: the axes before the last, which `rows` flattens. */
  readonly leading?: readonly Partition1D[] | undefined;
  /** One part per row of the process grid. */
  readonly rows: Partition1D;
  /** One part per column of the process grid. */
  readonly cols: Partition1D;
  /** The rank at each cell of the grid, row by row, none twice. Without it, every rank holds the one cell. */
  readonly ranks: readonly number[] | undefined;
}

const NOTHING = new BlockDomain(0, 0);

// A memo of a pure function, so that the layouts of a process share one list for each size of gang.
const rankLists = new Map<number, readonly number[]>();

/** The ranks 0 up to `count`. A layout that is given this list keeps no table of its own. */
export function firstRanks(count: number): readonly number[] {
  if (!rankLists.has(count))
    rankLists.set(
      count,
      Array.from({ length: count }, (_, rank) => rank),
    );
  return rankLists.get(count)!;
}

/** The fields that lay a container out along `axes`. */
export function alongAxes(axes: readonly Partition1D[]): Pick<LayoutSpec, "dimensions" | "leading" | "rows" | "cols"> {
  const leading = axes.slice(0, -1);
  return {
    dimensions: axes.length,
    leading: leading.length > 1 ? leading : undefined,
    rows: leading.length === 0 ? balanced(1, 1) : flattened(leading),
    cols: axes.at(-1)!,
  };
}

function largestPartOf(partition: Partition1D): number {
  let largest = 0;
  for (let part = 0; part < partition.size; part++) largest = Math.max(largest, partition.domain(part).size);
  return largest;
}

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
  readonly dimensions: number;
  readonly leading: readonly Partition1D[] | undefined;
  readonly rows: Partition1D;
  readonly cols: Partition1D;
  readonly ranks: readonly number[] | undefined;
  readonly localRows: Domain;
  readonly localCols: Domain;
  /** One partition for each dimension. */
  readonly axes: readonly Partition1D[];
  /** The length of each axis. */
  readonly lengths: readonly number[];
  /** This location's indices along each axis. */
  readonly localAxes: readonly Domain[];
  /** The cell of each rank, unless that is the rank itself. */
  readonly #cells: Map<number, number> | undefined;
  readonly #derived = new Map<string, Layout>();
  #key: string | undefined;
  #largestParts: readonly number[] | undefined;

  constructor(spec: LayoutSpec) {
    this.rank = spec.rank;
    this.locations = spec.locations;
    this.dimensions = spec.dimensions;
    this.leading = spec.leading;
    this.rows = spec.rows;
    this.cols = spec.cols;
    this.ranks = spec.ranks;
    const { ranks = [] } = spec;
    const inOrder = ranks === rankLists.get(ranks.length) || ranks.every((rank, cell) => rank === cell);
    this.#cells = inOrder ? undefined : new Map(ranks.map((rank, cell) => [rank, cell]));
    this.axes = spec.dimensions === 1 ? [spec.cols] : [...(spec.leading ?? [spec.rows]), spec.cols];
    this.lengths = this.axes.map((axis) => axis.length);
    this.localAxes = this.axesOf(spec.rank);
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

  /** The most indices that any location holds along each axis. */
  get largestParts(): readonly number[] {
    this.#largestParts ??= this.axes.map(largestPartOf);
    return this.#largestParts;
  }

  /** The most elements that any location holds. */
  get largestSize(): number {
    return productOf(this.largestParts);
  }

  /** The shape, for messages. */
  get shape(): string {
    return this.dimensions === 1 ? `length ${this.cols.length}` : this.lengths.join(" x ");
  }

  /** The global indices of the local elements, as kernels take them. */
  get indices(): Indices {
    const { localAxes } = this;
    const indices = { outer: localAxes.slice(0, -2), rows: localAxes.at(-2), cols: this.localCols };
    return indices;
  }

  /** Layouts with equal keys place every element alike. */
  get key(): string {
    this.#key ??= [
      ...[...(this.leading ?? [this.rows]), this.cols].map(fingerprint),
      this.#cells === undefined ? (this.ranks?.length ?? "all") : this.ranks!.join(),
    ].join(".");
    return this.#key;
  }

  /** Whether both place every element alike. All locations get the same answer. */
  matches(other: Layout): boolean {
    return this === other || this.key === other.key || (this.locations === 1 && this.shape === other.shape);
  }

  /** Where `rank` stands in the process grid, unless it is left out. */
  positionOf(rank: number): Pair | undefined {
    const cell = this.#cellOf(rank);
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

  /** The indices that `rank` holds along each axis. */
  axesOf(rank: number): Domain[] {
    const cell = this.#cellOf(rank);
    if (cell === undefined) return this.axes.map(() => NOTHING);
    const parts = unflatten(
      cell,
      this.axes.map((axis) => axis.size),
    );
    return this.axes.map((axis, k) => axis.domain(parts[k]!));
  }

  /** The rank that holds the given part of each axis. */
  rankOfParts(parts: readonly number[]): number {
    if (this.ranks === undefined) return this.rank;
    return this.ranks[this.axes.reduce((cell, axis, k) => cell * axis.size + parts[k]!, 0)]!;
  }

  ownerOf(row: number, col: number): number {
    return this.rankAt(this.rows.find(row), this.cols.find(col));
  }

  /** Where an element lies in its owner's local array. */
  offsetOf(row: number, col: number): number {
    const cols = this.cols.domain(this.cols.find(col));
    return this.rows.domain(this.rows.find(row)).countBelow(row) * cols.size + cols.countBelow(col);
  }

  /** This layout with some of its fields replaced. New `rows` make a tensor's layout that of a matrix. */
  with(changes: Partial<LayoutSpec>): Layout {
    const { rank, locations, rows, cols, ranks } = this;
    const leading = changes.rows === undefined ? this.leading : undefined;
    const dimensions = leading === undefined ? Math.min(2, this.dimensions) : this.dimensions;
    return new Layout({ rank, locations, dimensions, leading, rows, cols, ranks, ...changes });
  }

  /** What `make` gave when this layout was last asked for `name`. Plans are kept by layout, so this lets them be found again. */
  derived(name: string, make: () => Layout): Layout {
    return remembered(this.#derived, name, make);
  }

  /** The layout, with the order of the axes reversed, in which every location holds the transpose of its block here. */
  transposed(): Layout {
    const axes = [...(this.leading ?? [this.rows]), this.cols];
    const parts = axes.map(({ size }) => size);
    const turned = parts.toReversed();
    const ranks = this.ranks?.map((_, cell) => this.ranks![flatten(unflatten(cell, turned).reverse(), parts)]!);
    return this.with({ ...alongAxes(axes.reverse()), dimensions: this.dimensions, ranks });
  }

  /** The same shape, whole on `root`, or on every location if there is no root. */
  whole(root?: number): Layout {
    return this.derived(`whole ${root}`, () => {
      const ranks = root === undefined ? undefined : [root];
      return this.with({ ...alongAxes(this.lengths.map((length) => balanced(length, 1))), ranks });
    });
  }

  /** The same shape in the default distribution, where ranks hold consecutive stretches in row-major order. */
  inRankOrder(): Layout {
    return this.derived("in rank order", () => {
      const axes = this.lengths.map((length, axis) => balanced(length, axis === 0 ? this.locations : 1));
      return this.with({ ...alongAxes(axes), ranks: firstRanks(this.locations) });
    });
  }

  /** This layout if every location holds a box, and otherwise the default distribution. */
  inBoxes(): Layout {
    return this.derived("in boxes", () => (this.axes.every(isContiguous) ? this : this.inRankOrder()));
  }

  #cellOf(rank: number): number | undefined {
    if (this.ranks === undefined) return 0;
    if (this.#cells !== undefined) return this.#cells.get(rank);
    return rank < this.ranks.length ? rank : undefined;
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
