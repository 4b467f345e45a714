// How a container is distributed, as plain data from which a gang of any size can make the same or a like layout.
import { arrayLayout, matrixLayout, type Place } from "../../containers/core/distribution";
import { alongAxes, Layout } from "../../containers/core/layout";
import { tensorLayout } from "../../containers/tensor/distribution";
import { ofSizes } from "../../partition/contiguous";
import { blockCyclic } from "../../partition/cyclic";
import { explicit } from "../../partition/explicit";
import { GRID_POLICIES } from "../../partition/grid";
import type { Partition1D } from "../../partition/partition";
import { DomainBuilder } from "../../partition/runs";

export type Family = "array" | "matrix" | "tensor";

type Run = [first: number, count: number, step: number];
type Axis = { parts: number; blockSize: number } | { sizes: number[] } | { runs: Run[][] };
/** What the `distribution` option can say without a partition. */
type Named = string | { axes: number[] };

export type StoredLayout = { name: Named } | { axes: Axis[]; ranks: readonly number[] };

function named(place: Place, family: Family, shape: readonly number[], name?: Named): Layout {
  if (family === "tensor") return tensorLayout(place, shape, name as never);
  if (family === "array") return arrayLayout(place, shape[0]!, name as never);
  return matrixLayout(place, shape[0]!, shape[1]!, name as never);
}

function namesFor(family: Family, { axes }: Layout): readonly Named[] {
  if (family !== "tensor") return family === "array" ? ["balanced", "cyclic"] : GRID_POLICIES;
  const cut = axes.flatMap(({ size }, axis) => (size > 1 ? [axis] : []));
  return ["slabs", "pencils", "blocks", ...(cut.length > 0 ? [{ axes: cut }] : [])];
}

function describeAxis(axis: Partition1D): Axis {
  if (axis.blockSize !== undefined) return { parts: axis.size, blockSize: axis.blockSize };
  const domains = Array.from({ length: axis.size }, (_, part) => axis.domain(part));
  const filled = domains.filter(({ size }) => size > 0);
  if (filled.every((domain, k) => domain.isRange && domain.start === (filled[k - 1]?.end ?? 0))) {
    return { sizes: domains.map(({ size }) => size) };
  }
  const runs = domains.map((): Run[] => []);
  for (const [part, domain] of domains.entries()) {
    domain.forEachRun((_offset, count, first, step) => runs[part]!.push([first, count, step]));
  }
  return { runs };
}

function partitionOf(axis: Axis, length: number): Partition1D {
  if ("blockSize" in axis) return blockCyclic(length, axis.parts, axis.blockSize);
  if ("sizes" in axis) return ofSizes(axis.sizes);
  const domains = axis.runs.map((runs) => {
    const builder = new DomainBuilder();
    for (const run of runs) builder.add(...run);
    return builder.build();
  });
  return explicit(domains);
}

export function describeLayout(place: Place, family: Family, layout: Layout): StoredLayout {
  if (layout.replicated) return { name: "replicated" };
  const layoutOf = (name: Named) => named(place, family, layout.lengths, name);
  const names = namesFor(family, layout);
  // On few locations, several names can describe equal layouts. Layouts are cached, so identity finds the name that was
  // used.
  const name = names.find((each) => layoutOf(each) === layout) ?? names.find((each) => layoutOf(each).matches(layout));
  return name === undefined ? { axes: layout.axes.map(describeAxis), ranks: layout.ranks! } : { name };
}

/**
 * A layout without a name is restored exactly only on a gang of the same size. On any other, a block-cyclic array stays
 * block-cyclic, and the rest get the default distribution.
 */
export function layoutFrom(
  place: Place,
  family: Family,
  shape: readonly number[],
  stored: StoredLayout,
  hasSameSize: boolean,
): Layout {
  if ("name" in stored) return named(place, family, shape, stored.name);
  if (hasSameSize) {
    const axes = stored.axes.map((axis, k) => partitionOf(axis, shape[k]!));
    return new Layout({ rank: place.rank, locations: place.size, ...alongAxes(axes), ranks: stored.ranks });
  }
  const first = stored.axes[0]!;
  if (family !== "array" || !("blockSize" in first)) return named(place, family, shape);
  return arrayLayout(place, shape[0]!, blockCyclic(shape[0]!, place.size, first.blockSize));
}
