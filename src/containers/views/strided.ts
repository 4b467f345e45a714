import { checkInteger } from "../../../actors/base/checks";
import type { Strided } from "../../kernels/rectangles";
import { BlockDomain, type Domain, range } from "../../partition/domain";
import { Partition1D } from "../../partition/partition";
import { flatten, stridesOf, unflatten } from "../../partition/product";
import { DomainBuilder } from "../../partition/runs";
import { alongAxes, type Layout } from "../core/layout";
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

export function strided(call: string, length: number, step: number, first = 0): Progression {
  return { first, count: Math.max(0, Math.ceil((length - first) / checkInteger(`${call}: step`, step, 1))), step };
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

/** The positions of a block's rows, where each axis before the last contributes some runs. */
function rowPositions(runs: readonly Progression[][], counts: readonly number[]): Positions {
  const positions = new Positions();
  const visit = (axis: number, before: number): void => {
    for (const { first, count, step } of runs[axis]!) {
      const start = before * counts[axis]! + first;
      if (axis === runs.length - 1) positions.add(start, count, step);
      else for (let k = 0; k < count; k++) visit(axis + 1, start + k * step);
    }
  };
  if (runs.length === 0) return Positions.of(1);
  visit(0, 0);
  return positions;
}

/** Where the elements of `base` lie that have evenly spaced indices along each axis. */
export function stridedLayout(base: Layout, ...taken: Progression[]): Layout {
  if (taken.every(({ count, step }, axis) => step === 1 && count === base.lengths[axis])) return base;
  return base.derived(taken.map(({ first, count, step }) => `${first} ${count} ${step}`).join(), () =>
    base.with(alongAxes(base.axes.map((partition, axis) => partitionOf(partition, taken[axis]!)))),
  );
}

/** How a location's block lies in an array of its own. As to stencils, an array has two axes here. */
export function denseIn({ localRows, localAxes }: Layout): Strided {
  const counts = localAxes.map(({ size }) => size);
  return { at: 0, strides: stridesOf(counts.length === 1 ? [localRows.size, ...counts] : counts) };
}

const places = new WeakMap<Store<unknown>, { readonly place: Strided; readonly rootLayout: Layout }>();

/** Where a store's local elements lie in its root's array, if they are evenly spaced along each axis. */
export function placeInRoot(store: Store<unknown>): Strided | undefined {
  if (store === store.root) return denseIn(store.layout);
  const known = places.get(store);
  return known?.rootLayout === store.root.layout ? known.place : undefined;
}

/** Local. The view of the elements that have evenly spaced indices along each axis. */
export function stridedView<T>(base: Store<T>, ...taken: Progression[]): Store<T> {
  const { localAxes, localCols, lengths } = base.layout;
  const layout = stridedLayout(base.layout, ...taken);
  const runs = localAxes.map((local, axis) => matchesIn(local, taken[axis]!).map(({ positions }) => positions));
  const cols = new Positions();
  for (const { first, count, step } of runs.at(-1)!) cols.add(first, count, step);
  const rows = rowPositions(
    runs.slice(0, -1),
    localAxes.map(({ size }) => size),
  );
  const toBase = (index: number, axis: number) => taken[axis]!.first + index * taken[axis]!.step;
  const view = new ViewStore(base, layout, { rows, cols, width: localCols.size }, (row, col) => [
    flatten(unflatten(row, layout.lengths.slice(0, -1)).map(toBase), lengths.slice(0, -1)),
    toBase(col, taken.length - 1),
  ]);

  const within = placeInRoot(base);
  if (within !== undefined && runs.every(({ length }) => length <= 1)) {
    const hidden = within.strides.length - runs.length;
    const runAlong = (axis: number) => runs[axis - hidden]?.[0] ?? everyIndex(0);
    const at = within.strides.reduce((sum, stride, axis) => sum + stride * runAlong(axis).first, within.at);
    const strides = within.strides.map((stride, axis) => stride * runAlong(axis).step);
    places.set(view, { place: { at, strides }, rootLayout: base.root.layout });
  }
  return view;
}
