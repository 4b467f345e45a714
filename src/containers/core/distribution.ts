import { checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { remembered } from "../../kernels/remembered";
import { balanced } from "../../partition/contiguous";
import { cyclic } from "../../partition/cyclic";
import { GRID_POLICIES, type GridPolicy, grid, gridShape, Partition2D } from "../../partition/grid";
import { cyclicMapper, explicitMapper, type Mapper, mapParts, ranksOfParts } from "../../partition/mappers";
import { Partition1D } from "../../partition/partition";
import { firstRanks, Layout } from "./layout";

/** A partition, and the ranks that its parts go to. Without a mapper, parts are dealt to the ranks in turn. */
export interface Mapped<P> {
  readonly partition: P;
  readonly mapper?: Mapper;
}

export type ArrayDistribution = "balanced" | "cyclic" | "replicated" | Partition1D | Mapped<Partition1D>;

export type MatrixDistribution = GridPolicy | "replicated" | Partition2D | Mapped<Partition2D>;

/** What a layout needs to know of a gang. */
export interface Place {
  readonly rank: number;
  readonly size: number;
}

const namedLayouts = new WeakMap<Place, Map<string, Layout>>();

/** Containers of one shape whose distribution has a name share one layout, and with it the plans for moving elements. */
export function sharedLayout(place: Place, lengths: readonly number[], name: unknown, make: () => Layout): Layout {
  if (typeof name !== "string") return make();
  if (!namedLayouts.has(place)) namedLayouts.set(place, new Map());
  return remembered(namedLayouts.get(place)!, `${lengths} ${name}`, make);
}

function mappedOf<P>(distribution: unknown, kind: abstract new (...args: never[]) => P, choices: string): Mapped<P> {
  if (distribution instanceof kind) return { partition: distribution };
  if ((distribution as Mapped<P> | null)?.partition instanceof kind) {
    checkOptions("distribution", distribution, ["partition", "mapper"]);
    return distribution as Mapped<P>;
  }
  throw new ArgumentError(`distribution must be ${choices}, or { partition, mapper }; got ${show(distribution)}`);
}

export function checkCovers(partition: Partition1D, length: number, what: string): void {
  const { start, end } = partition.whole;
  if (partition.length === length && (start === 0 || length === 0)) return;
  throw new ArgumentError(`the partition divides [${start}, ${end}), but the container has ${length} ${what}`);
}

function partitionOfArray(place: Place, length: number, distribution: ArrayDistribution): Partition1D {
  if (distribution === "balanced") return balanced(length, place.size);
  if (distribution === "cyclic") return cyclic(length, place.size);
  if (distribution === "replicated") return balanced(length, 1);
  const choices = '"balanced", "cyclic", "replicated", a one-dimensional partition';
  const { partition, mapper } = mappedOf(distribution, Partition1D, choices);
  checkCovers(partition, length, "elements");
  return mapParts(partition, place.size, mapper);
}

export function arrayLayout(place: Place, length: number, distribution: ArrayDistribution = "balanced"): Layout {
  return sharedLayout(place, [checkInteger("DArray: length", length, 0)], distribution, () => {
    const cols = partitionOfArray(place, length, distribution);
    const ranks = distribution === "replicated" ? undefined : firstRanks(place.size);
    return new Layout({ rank: place.rank, locations: place.size, dimensions: 1, rows: balanced(1, 1), cols, ranks });
  });
}

/** Folds a partition with more parts than there are locations onto the largest process grid that fits inside it. */
function fitToLocations(partition: Partition2D, locations: number): Partition2D {
  if (partition.size <= locations) return partition;
  let best = { rows: 1, cols: 1 };
  for (let rows = Math.min(locations, partition.rows.size); rows >= 1; rows--) {
    const cols = Math.min(partition.cols.size, Math.floor(locations / rows));
    const gain = rows * cols - best.rows * best.cols;
    if (gain > 0 || (gain === 0 && rows + cols < best.rows + best.cols)) best = { rows, cols };
  }
  return grid(mapParts(partition.rows, best.rows), mapParts(partition.cols, best.cols));
}

function gridOfMatrix(place: Place, rows: number, cols: number, distribution: MatrixDistribution): Mapped<Partition2D> {
  if (distribution === "replicated") return { partition: grid(balanced(rows, 1), balanced(cols, 1)) };
  if (GRID_POLICIES.includes(distribution as GridPolicy)) {
    const [gridRows, gridCols] = gridShape(place.size, distribution as GridPolicy);
    return { partition: grid(balanced(rows, gridRows), balanced(cols, gridCols)) };
  }
  const choices = '"row", "column", "rectangle", "square", "replicated", a two-dimensional partition from grid()';
  const mapped = mappedOf(distribution, Partition2D, choices);
  checkCovers(mapped.partition.rows, rows, "rows");
  checkCovers(mapped.partition.cols, cols, "columns");
  const dealt = (mapped.mapper ?? cyclicMapper) === cyclicMapper;
  return dealt ? { partition: fitToLocations(mapped.partition, place.size) } : mapped;
}

/** The rank at each of the cells of a process grid. `what` names the container. */
export function ranksOfCells(what: string, cells: number, locations: number, mapper = cyclicMapper): readonly number[] {
  if (mapper === cyclicMapper && cells <= locations) return firstRanks(cells);
  const ranks = ranksOfParts(mapper, cells, locations);
  const partOf = new Map<number, number>();
  for (const [part, rank] of ranks.entries()) {
    if (partOf.has(rank)) {
      throw new ArgumentError(
        `the mapper puts parts ${partOf.get(rank)} and ${part} of a ${what} on rank ${rank}, but a rank holds one cell ` +
          "of the process grid; join parts along an axis with mapParts",
      );
    }
    partOf.set(rank, part);
  }
  return ranks;
}

export function matrixLayout(
  place: Place,
  rows: number,
  cols: number,
  distribution: MatrixDistribution = "row",
): Layout {
  const lengths = [checkInteger("DMatrix: rows", rows, 0), checkInteger("DMatrix: cols", cols, 0)];
  return sharedLayout(place, lengths, distribution, () => {
    const { partition, mapper } = gridOfMatrix(place, rows, cols, distribution);
    return new Layout({
      rank: place.rank,
      locations: place.size,
      dimensions: 2,
      rows: partition.rows,
      cols: partition.cols,
      ranks: distribution === "replicated" ? undefined : ranksOfCells("matrix", partition.size, place.size, mapper),
    });
  });
}

export function arrayDistributionOf(layout: Layout): ArrayDistribution {
  return layout.replicated ? "replicated" : { partition: layout.cols, ...mapperOf(layout) };
}

export function matrixDistributionOf(layout: Layout): MatrixDistribution {
  return layout.replicated ? "replicated" : { partition: grid(layout.rows, layout.cols), ...mapperOf(layout) };
}

export function mapperOf({ ranks = [] }: Layout): { mapper?: Mapper } {
  return ranks.every((rank, cell) => rank === cell) ? {} : { mapper: explicitMapper(ranks) };
}
