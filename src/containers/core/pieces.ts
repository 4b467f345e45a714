import { isTypedArray } from "../../../actors/base/typed-array";
import { type Elements, span } from "../../kernels/elements";
import type { Domain } from "../../partition/domain";
import type { Partition1D } from "../../partition/partition";
import { DomainBuilder } from "../../partition/runs";
import type { Layout } from "./layout";

/** Positions within a local block. */
export interface Piece {
  readonly rows: Domain;
  readonly cols: Domain;
  readonly width: number;
}

/** The piece as part of the block's own memory, if it lies in one stretch of a typed array. */
export function inPlace<T>(values: Elements<T>, { rows, cols, width }: Piece): Elements<T> | undefined {
  const oneStretch = rows.isRange && cols.isRange && (rows.size === 1 || cols.size === width);
  if (!oneStretch || !isTypedArray(values)) return undefined;
  const start = rows.start * width + cols.start;
  return span<T>(values, start, start + rows.size * cols.size);
}

/** Pieces that take more steps than this to find may be as large as the elements, so they are not kept. */
const MOST_STEPS_KEPT = 4096;

const kept = new WeakMap<Layout, WeakMap<Layout, ReadonlyMap<number, Piece>>>();

/** For each part of `other` that holds some of the indices in `own`, their positions in `own`. */
function positionsByPart(own: Domain, other: Partition1D, effort: { steps: number }): [number, Domain][] {
  const parts = new Map<number, { builder: DomainBuilder; domain: Domain }>();
  const partOf = (index: number) => {
    const part = other.find(index);
    effort.steps++;
    return parts.get(part) ?? parts.set(part, { builder: new DomainBuilder(), domain: other.domain(part) }).get(part)!;
  };
  own.forEachRun((offset, count, first, step) => {
    if (other.blockSize === 1 && step === 1) {
      // Dealt singly, a stretch gives each part one progression, so there is no need to visit its indices.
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

/**
 * What this location's block in `own` shares with each rank's in `other`, for the ranks where that is something. They
 * come in a circle from this rank on, so that locations do not all send to the same one first.
 */
export function piecesOf(own: Layout, other: Layout): ReadonlyMap<number, Piece> {
  const known = kept.get(own)?.get(other);
  if (known !== undefined) return known;
  if (own.localSize === 0) return new Map();
  const effort = { steps: 0 };
  const colsByPart = positionsByPart(own.localCols, other.cols, effort);
  const found = positionsByPart(own.localRows, other.rows, effort).flatMap(([row, rows]) =>
    colsByPart.map(([col, cols]) => [other.rankAt(row, col), { rows, cols, width: own.localCols.size }] as const),
  );
  const distance = (rank: number) => (rank - own.rank + own.locations) % own.locations;
  const pieces = new Map(found.sort((a, b) => distance(a[0]) - distance(b[0])));
  if (effort.steps <= MOST_STEPS_KEPT) kept.set(own, (kept.get(own) ?? new WeakMap()).set(other, pieces));
  return pieces;
}
