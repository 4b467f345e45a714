import { isTypedArray } from "../../../actors/base/typed-array";
import { type Elements, span } from "../../kernels/elements";
import { type Domain, range } from "../../partition/domain";
import type { Partition1D } from "../../partition/partition";
import { combinations } from "../../partition/product";
import { DomainBuilder } from "../../partition/runs";
import { windowOf } from "../../partition/window";
import type { Layout } from "./layout";

/** Positions within a local block. */
export interface Piece {
  readonly rows: Domain;
  readonly cols: Domain;
  readonly width: number;
}

/** Pieces of one block, by the rank that each goes to or comes from. None is empty. */
export type Pieces = ReadonlyMap<number, Piece>;

/** The piece as part of the block's own memory, if it lies in one stretch of a typed array. */
export function inPlace<T>(values: Elements<T>, { rows, cols, width }: Piece): Elements<T> | undefined {
  const oneStretch = rows.isRange && cols.isRange && (rows.size === 1 || cols.size === width);
  if (!oneStretch || !isTypedArray(values)) return undefined;
  const start = rows.start * width + cols.start;
  return span<T>(values, start, start + rows.size * cols.size);
}

/** Pieces are remembered for each pair of layouts, unless finding them took more steps than this: those may be large. */
const MOST_STEPS_KEPT = 4096;

const kept = new WeakMap<Layout, WeakMap<Layout, Pieces>>();

/** `positionsByPart` in a step for each part, which is possible if `own` is a range or those parts are. */
function positionsAtOnce(own: Domain, other: Partition1D): [number, Domain][] | undefined {
  const { start, end } = own;
  const found: [number, Domain][] = [];
  const { blockSize } = other;
  if (own.isRange && blockSize !== undefined && own.size >= blockSize * other.size) {
    // The range takes in a whole round of a block-cyclic partition, so it meets every part.
    for (let part = 0; part < other.size; part++) found.push([part, windowOf(other.domain(part), start, end, start)]);
    return found;
  }
  for (let position = 0; position < own.size; ) {
    const part = other.find(own.at(position));
    const domain = other.domain(part);
    if (!domain.isRange) return undefined;
    const next = own.countBelow(domain.end);
    found.push([part, range(position, next)]);
    position = next;
  }
  return found;
}

/** For each part of `other` that holds some of the indices in `own`, their positions in `own`. */
function positionsByPart(own: Domain, other: Partition1D, effort: { steps: number }): [number, Domain][] {
  const atOnce = positionsAtOnce(own, other);
  if (atOnce !== undefined) return atOnce;
  const parts = new Map<number, { builder: DomainBuilder; domain: Domain }>();
  const partOf = (index: number) => {
    const part = other.find(index);
    effort.steps++;
    return parts.get(part) ?? parts.set(part, { builder: new DomainBuilder(), domain: other.domain(part) }).get(part)!;
  };
  own.forEachRun((offset, count, first, step) => {
    if (other.blockSize === 1 && step === 1) {
      // A cyclic partition gives each part every n-th index of a range, so the indices need not be visited one by one.
      for (let k = 0; k < Math.min(count, other.size); k++) {
        partOf(first + k).builder.add(offset + k, Math.ceil((count - k) / other.size), other.size);
      }
      return;
    }
    for (let k = 0; k < count; ) {
      const index = first + k * step;
      const { builder, domain } = partOf(index);
      const stretch = Math.min(count - k, Math.ceil((domain.runEnd(index) - index) / step));
      builder.add(offset + k, stretch);
      k += stretch;
    }
  });
  return Array.from(parts, ([part, { builder }]) => [part, builder.build()]);
}

/** Orders ranks in a circle from this location's on, so that locations do not all send to the same one first. */
function inCircle<Value>({ rank, locations }: Layout, entries: (readonly [number, Value])[]): Map<number, Value> {
  const distance = (peer: number) => (peer - rank + locations) % locations;
  return new Map(entries.sort((a, b) => distance(a[0]) - distance(b[0])));
}

/** What this location's block in `own` shares with each rank's block in `other`. */
export function piecesOf(own: Layout, other: Layout): Pieces {
  const known = kept.get(own)?.get(other);
  if (known !== undefined) return known;
  if (own.localSize === 0) return new Map();
  const effort = { steps: 0 };
  const colsByPart = positionsByPart(own.localCols, other.cols, effort);
  const found = positionsByPart(own.localRows, other.rows, effort).flatMap(([row, rows]) =>
    colsByPart.map(([col, cols]) => [other.rankAt(row, col), { rows, cols, width: own.localCols.size }] as const),
  );
  const pieces = inCircle(own, found);
  if (effort.steps <= MOST_STEPS_KEPT) kept.set(own, (kept.get(own) ?? new WeakMap()).set(other, pieces));
  return pieces;
}

/** The same as `piecesOf`, as positions along each axis. */
export function sharedAlongAxes(own: Layout, other: Layout): ReadonlyMap<number, Domain[]> {
  if (own.localSize === 0) return new Map();
  const byAxis = own.localAxes.map((domain, axis) => positionsByPart(domain, other.axes[axis]!, { steps: 0 }));
  const entryOf = (parts: [number, Domain][]) =>
    [other.rankOfParts(parts.map(([part]) => part)), parts.map(([, positions]) => positions)] as const;
  return inCircle(own, combinations(byAxis).map(entryOf));
}
