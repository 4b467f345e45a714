import { checkInteger } from "../../../actors/base/checks";
import type { Indices } from "../../kernels/map";
import { balanced } from "../../partition/contiguous";
import { type Domain, range } from "../../partition/domain";
import type { Partition1D } from "../../partition/partition";
import { DomainBuilder } from "../../partition/runs";
import { type Points, type Shape, sizeOf } from "../spans/span";

/** Points that can list each rank's share. */
export interface Spread {
  readonly shape: Shape;
  owner(index: number): number;
  indicesOf(rank: number): Domain;
}

/** The containers' default distribution: equal stretches along the first axis, in rank order. */
export class StandardPoints implements Spread, Points<never> {
  readonly shape: Shape;
  readonly includes?: (index: number) => boolean;
  readonly locations: number;
  private readonly firstAxis: Partition1D;
  private readonly width: number;

  constructor(shape: Shape, locations: number, includes?: (index: number) => boolean) {
    this.shape = shape;
    this.locations = locations;
    if (includes !== undefined) this.includes = includes;
    this.firstAxis = balanced(shape[0] ?? 1, locations);
    this.width = shape[1] ?? 1;
  }

  // An own property, so that a span may copy these points with the spread operator.
  readonly owner = (index: number): number => this.firstAxis.find(Math.floor(index / this.width));

  indicesOf(rank: number): Domain {
    const { start, end } = this.firstAxis.domain(rank);
    return range(start * this.width, end * this.width);
  }

  /** A rank's share as the containers' loops take it. */
  loopIndices(rank: number): Indices {
    const share = this.firstAxis.domain(rank);
    return this.shape.length === 2 ? { rows: share, cols: range(0, this.width) } : { cols: share };
  }

  /** Where each rank's stretch starts, and where the last one ends. */
  get bounds(): number[] {
    return [...Array.from({ length: this.locations }, (_, rank) => this.indicesOf(rank).start), sizeOf(this.shape)];
  }
}

/** The same places, with work only where both `points` and `includes` have some. */
export function restrict(points: Points, includes: (index: number) => boolean): Points<never> {
  const both = (index: number) => includes(index) && (points.includes?.(index) ?? true);
  if (points instanceof StandardPoints) return new StandardPoints(points.shape, points.locations, both);
  return { shape: points.shape, owner: (index) => points.owner(index), includes: both };
}

/** Lists the shares of any points, by asking for the owner of each. */
export function spreadOf(name: string, points: Points, locations: number): Spread {
  if (points instanceof StandardPoints) return points;
  const builders = Array.from({ length: locations }, () => new DomainBuilder());
  const what = `${name}: the owner that its span gives`;
  for (let index = 0, size = sizeOf(points.shape); index < size; index++) {
    builders[checkInteger(what, points.owner(index), 0, locations - 1)]!.add(index, 1);
  }
  const shares = builders.map((builder) => builder.build());
  return { shape: points.shape, owner: (index) => points.owner(index), indicesOf: (rank) => shares[rank]! };
}
