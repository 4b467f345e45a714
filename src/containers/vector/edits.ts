import { isTypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { allocate, copyInto, type Elements, Sink, span, typeOf } from "../../kernels/elements";
import { ofSizes } from "../../partition/contiguous";
import { blockCyclic } from "../../partition/cyclic";
import { collective } from "../core/collective";
import { fillSink } from "../core/create";
import { type ArrayDistribution, arrayLayout } from "../core/distribution";
import type { Layout } from "../core/layout";
import { type Block, blockOf, type OwnedStore } from "../core/store";
import { agreeOnKind, alignTo, copyTo } from "../core/transfer";
import { ascending, ranksInOrder } from "../skeletons/fold";
import { everyIndex, stridedLayout, stridedView } from "../views/strided";

/** What one location does to its own stretch, in the vector's indices before the change. */
export interface Edits<T> {
  /** `values` go in before index `gap`. Equal gaps keep their order. */
  readonly inserts: { readonly gap: number; readonly values: readonly T[] }[];
  /** None twice. */
  readonly erases: readonly number[];
}

/** The rank that takes what goes in before index `gap`. */
export function ownerOfGap(layout: Layout, gap: number): number {
  return gap < layout.size ? layout.ownerOf(0, gap) : layout.locations - 1;
}

/** Where this location's stretch starts. An empty domain may not know. */
export function stretchStart(stretches: Layout): number {
  let start = 0;
  for (let rank = 0; rank < stretches.rank; rank++) start += stretches.colsOf(rank).size;
  return start;
}

/** Whether elements may stay where they are when others come and go. If not, a rule places them by index. */
export function keepsElementsInPlace(layout: Layout): boolean {
  return !layout.replicated && layout.cols.blockSize === undefined;
}

/** The layout of `length` elements under the rule that `layout` follows, if it follows one. */
function byRule(gang: Gang, layout: Layout, length: number): Layout | undefined {
  if (keepsElementsInPlace(layout)) return undefined;
  return arrayLayout(
    gang,
    length,
    layout.replicated ? "replicated" : blockCyclic(length, gang.size, layout.cols.blockSize!),
  );
}

function replace<T>(root: OwnedStore<T>, { layout, values }: Block<T>): void {
  root.device?.free();
  root.device = undefined;
  root.adopt(values, layout);
}

/**
 * Collective. Changes a vector's length. `plan` gets this location's elements, as one of stretches in rank order,
 * and says what to do to them. If it throws on every location, the vector is unchanged.
 */
export function edit<T>(
  call: string,
  root: OwnedStore<T>,
  plan: (team: Gang, block: Block<T>) => Edits<T> | Promise<Edits<T>>,
): Promise<void> {
  return collective(call, { reads: [], writes: [root] }, async (team) => {
    const before = root.layout;
    const order = before.replicated ? undefined : ranksInOrder(before);
    const stretches = order !== undefined && ascending(order) ? before : before.inRankOrder();
    const own = (await alignTo(team, blockOf(root), stretches)).values;
    const edits = await plan(team, { layout: stretches, values: own });
    const values = applyEdits(own, stretchStart(stretches), edits, root.part.untyped);
    const sizes = ofSizes(await team.allGather(values.length));
    const edited = { layout: arrayLayout(team, sizes.length, sizes), values };
    const layout = byRule(team, before, sizes.length);
    replace(root, layout === undefined ? edited : await copyTo(team, await agreeOnKind(team, edited), layout));
  });
}

function applyEdits<T>(
  values: Elements<T>,
  start: number,
  { inserts, erases }: Edits<T>,
  untyped: boolean,
): Elements<T> {
  const erased = Float64Array.from(erases, (index) => index - start).sort();
  const added = inserts.map(({ gap, values: run }) => ({ at: gap - start, run }));
  added.sort((a, b) => a.at - b.at);
  const length = added.reduce((sum, { run }) => sum + run.length, values.length - erased.length);

  // Changes at the end, as push and pop make them, leave the rest where it is.
  const untouched = Math.min(values.length, erased[0] ?? Infinity, added[0]?.at ?? Infinity);
  const rest = values.slice(untouched);
  const sink = new Sink<T>("add", withLength(values, untouched, length), untyped);
  let from = untouched;
  let to = untouched;
  let nextErased = 0;
  const keepUpTo = (end: number) => {
    while (from < end) {
      const stop = Math.min(end, erased[nextErased] ?? end);
      copyInto(sink.values, span(rest, from - untouched, stop - untouched), to);
      to += stop - from;
      from = stop;
      if (stop < end) [from, nextErased] = [from + 1, nextErased + 1];
    }
  };
  for (const { at, run } of added) {
    keepUpTo(at);
    for (const value of run) sink.put(to++, value);
  }
  keepUpTo(untouched + rest.length);
  return sink.values;
}

/** An array of `length` that starts with the first `kept` of `values`, in their memory if that is about the size. */
function withLength<T>(values: Elements<T>, kept: number, length: number): Elements<T> {
  if (!isTypedArray(values)) return Object.assign(values, { length });
  const capacity = values.byteOffset === 0 ? values.buffer.byteLength / values.BYTES_PER_ELEMENT : -1;
  if (length <= capacity && length >= capacity * 0.9) {
    const kind = values.constructor as new (buffer: ArrayBufferLike, offset: number, length: number) => Elements<T>;
    return new kind(values.buffer, 0, length);
  }
  // A sixteenth to spare makes a push cost a constant on average, and stays within a tenth of the data.
  const moved = span(allocate<T>(typeOf(values), length + Math.floor(length / 16)), 0, length);
  copyInto(moved, span<T>(values, 0, kept));
  return moved;
}

/** Collective. Keeps the first `length` elements, or adds copies of `value`, and spreads them anew. */
export async function relayout<T>(
  call: string,
  root: OwnedStore<T>,
  { length, value, distribution }: { length: number; value?: T | undefined; distribution?: ArrayDistribution },
): Promise<void> {
  const ruled = distribution === undefined ? byRule(root.gang, root.layout, length) : undefined;
  const layout = ruled ?? arrayLayout(root.gang, length, distribution);
  await collective(call, { reads: [], writes: [root] }, async (team) => {
    const kept = Math.min(length, root.layout.size);
    const source = stridedView(root, everyIndex(kept));
    const front = await copyTo(team, blockOf(source), stridedLayout(layout, everyIndex(kept)));
    if (kept === length) return replace(root, { layout, values: front.values });
    // Local elements are in index order, so the kept ones come first on every location.
    const sink = root.sinkOver(call, allocate<T>(root.type, layout.localSize));
    fillSink(sink, value as T);
    copyInto(sink.values, front.values);
    return replace(root, { layout, values: sink.values });
  });
}
