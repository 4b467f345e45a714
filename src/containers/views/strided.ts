import { checkInteger } from "../../../actors/base/checks";
import { BlockDomain, type Domain, range } from "../../partition/domain";
import { Partition1D } from "../../partition/partition";
import { DomainBuilder } from "../../partition/runs";
import type { Layout } from "../core/layout";
import type { Store } from "../core/store";
import { Positions, ViewStore } from "./view-store";

/** `count` indices of one axis: `first`, `first + step`, ... The step may be negative. */
export interface Progression {
  readonly first: number;
  readonly count: number;
  readonly step: number;
}

export const everyIndex = (length: number): Progression => ({ first: 0, count: length, step: 1 });

export const reversed = (length: number): Progression => ({ first: length - 1, count: length, step: -1 });

export function sliced(call: string, length: number, start = 0, end = length): Progression {
  checkInteger(`${call}: start`, start, 0, length);
  return { first: start, count: checkInteger(`${call}: end`, end, start, length) - start, step: 1 };
}

export function strided(call: string, length: number, step: number): Progression {
  return { first: 0, count: Math.ceil(length / checkInteger(`${call}: step`, step, 1)), step };
}

/** Some indices of a view, evenly spaced, and the evenly spaced positions of their elements in a part of the base. */
interface Match {
  readonly indices: Progression;
  readonly positions: Progression;
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** Meets each run of `domain` with the progression, without visiting the elements. In the view's order. */
function matchesIn(domain: Domain, { first, count, step }: Progression): Match[] {
  const stride = Math.abs(step);
  const lowest = step > 0 ? first : first + (count - 1) * step;
  const highest = lowest + (count - 1) * stride;
  const matches: Match[] = [];
  domain.forEachRun((offset, length, start, spacing) => {
    const period = stride / gcd(stride, spacing);
    const last = Math.min(length - 1, Math.floor((highest - start) / spacing));
    let at = Math.max(0, Math.ceil((lowest - start) / spacing));
    const giveUp = Math.min(last + 1, at + period);
    while (at < giveUp && (start + at * spacing - lowest) % stride !== 0) at++;
    if (at >= giveUp) return;
    const found = Math.floor((last - at) / period) + 1;
    if (step < 0) at += (found - 1) * period;
    matches.push({
      indices: {
        first: Math.abs(start + at * spacing - first) / stride,
        count: found,
        step: (period * spacing) / stride,
      },
      positions: { first: offset + at, count: found, step: Math.sign(step) * period },
    });
  });
  return step > 0 ? matches : matches.reverse();
}

function domainOfMatches(matches: Match[]): Domain {
  const only = matches.length === 1 ? matches[0]!.indices : undefined;
  if (only !== undefined) return new BlockDomain(only.first, only.count, 1, only.step);
  const builder = new DomainBuilder();
  for (const { first, count, step } of matches.map((match) => match.indices)) {
    if (step === 1) builder.add(first, count);
    else for (let k = 0; k < count; k++) builder.add(first + k * step);
  }
  return builder.build();
}

function partitionOf(base: Partition1D, taken: Progression): Partition1D {
  const domains = Array.from({ length: base.size }, (_, part) => domainOfMatches(matchesIn(base.domain(part), taken)));
  return new Partition1D({
    size: base.size,
    whole: range(0, taken.count),
    domain: (part) => domains[part]!,
    find: (index) => base.find(taken.first + index * taken.step),
  });
}

function positionsIn(local: Domain, taken: Progression): Positions {
  const positions = new Positions();
  for (const { positions: run } of matchesIn(local, taken)) positions.add(run.first, run.count, run.step);
  return positions;
}

/** Where some evenly spaced columns and rows of `base` lie. An array has one row. */
export function stridedLayout(base: Layout, cols: Progression, rows = everyIndex(base.rows.length)): Layout {
  return base.with({ rows: partitionOf(base.rows, rows), cols: partitionOf(base.cols, cols) });
}

/** Local. The view of some evenly spaced columns and rows. */
export function stridedView<T>(
  base: Store<T>,
  cols: Progression,
  rows = everyIndex(base.layout.rows.length),
): Store<T> {
  const { localRows, localCols } = base.layout;
  return new ViewStore(
    base,
    stridedLayout(base.layout, cols, rows),
    { rows: positionsIn(localRows, rows), cols: positionsIn(localCols, cols), width: localCols.size },
    (row, col) => [rows.first + row * rows.step, cols.first + col * cols.step],
  );
}
