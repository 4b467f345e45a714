import { show } from "../../../actors/base/checks";
import { isTypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { digestOf } from "../../../actors/keys/digest";
import type { Team } from "../../../actors/team/team";
import { allocate, checkCapacity, copyInto, type Elements, Sink, span, typeOf } from "../../kernels/elements";
import { ofSizes } from "../../partition/contiguous";
import { blockCyclic } from "../../partition/cyclic";
import { collective, layoutName } from "../core/collective";
import { fillSink } from "../core/create";
import { type ArrayDistribution, arrayLayout } from "../core/distribution";
import type { Layout } from "../core/layout";
import { type Block, blockOf, type OwnedStore } from "../core/store";
import { agreeOnKind, alignTo, copyTo } from "../core/transfer";
import { isEveryRank, ranksInOrder } from "../skeletons/holders";
import { everyIndex, stridedLayout, stridedView } from "../views/strided";

/** What one location does to its own stretch, in the vector's indices before the change. */
export interface Edits<T> {
  /** `values` go in before index `gap`. Equal gaps keep their order. */
  readonly inserts: { readonly gap: number; readonly values: readonly T[] }[];
  /** No index appears twice. */
  readonly erases: readonly number[];
}

/** A value as an argument that locations compare. */
export function describeValue(value: unknown): string {
  return typeof value === "object" || typeof value === "string"
    ? `${show(value)}, digest ${digestOf([value])}`
    : show(value);
}

/** The rank that takes what goes in before index `gap`. */
export function ownerOfGap(layout: Layout, gap: number): number {
  return gap < layout.size ? layout.ownerOf(0, gap) : layout.locations - 1;
}

/** Where this location's stretch starts. An empty domain may not know. */
export function stretchStart(stretches: Layout): number {
  if (stretches.localSize > 0) return stretches.localCols.start;
  let rank = stretches.rank - 1;
  while (rank >= 0 && stretches.colsOf(rank).size === 0) rank--;
  return rank < 0 ? 0 : stretches.colsOf(rank).end;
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

/** A change to a vector, with its arguments checked. */
export interface Change<T> {
  /** The arguments, which must be the same on every location. */
  readonly detail?: string;
  /** Gets this location's elements, as one of stretches in rank order, and says what to do to them. */
  readonly plan: (team: Team, block: Block<T>) => Edits<T> | Promise<Edits<T>>;
}

/** Collective. Changes a vector's length. If `prepare` or the plan throws anywhere, the vector is unchanged. */
export function edit<T>(call: string, root: OwnedStore<T>, prepare: () => Change<T>): Promise<void> {
  let change: Change<T>;
  const check = () => {
    change = prepare();
    return change.detail;
  };
  return collective(call, { reads: [], writes: [root], reshapes: true, check }, async (gang, team) => {
    const before = root.layout;
    const stretches = isEveryRank(ranksInOrder(before), gang.size) ? before : before.inRankOrder();
    const own = (await alignTo(gang, blockOf(root), stretches)).values;
    const edits = await change.plan(team, { layout: stretches, values: own });
    const length = edits.inserts.reduce((sum, { values }) => sum + values.length, own.length - edits.erases.length);
    checkCapacity(typeOf(own), length);
    const sizes = ofSizes(await team.agree([length], (a, b) => a.concat(b)));
    const values = applyEdits(own, stretchStart(stretches), edits, length, root.part.untyped);
    const edited = { layout: arrayLayout(root.gang, sizes.length, sizes), values };
    const layout = byRule(root.gang, before, sizes.length);
    replace(root, layout === undefined ? edited : await copyTo(gang, await agreeOnKind(gang, edited), layout));
  });
}

function applyEdits<T>(
  values: Elements<T>,
  start: number,
  { inserts, erases }: Edits<T>,
  length: number,
  untyped: boolean,
): Elements<T> {
  const erased = Float64Array.from(erases, (index) => index - start).sort();
  const added = inserts.map(({ gap, values: run }) => ({ at: gap - start, run }));
  added.sort((a, b) => a.at - b.at);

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
  // Growing by a sixteenth keeps the average cost of a push constant, and wastes less than a tenth of the memory.
  const moved = span(allocate<T>(typeOf(values), length + Math.floor(length / 16)), 0, length);
  copyInto(moved, span<T>(values, 0, kept));
  return moved;
}

/** Collective. Keeps the first `length` elements, or adds copies of `value`, and spreads them anew. */
export async function relayout<T>(
  call: string,
  root: OwnedStore<T>,
  prepare: () => { length: number; value?: T | undefined; distribution?: ArrayDistribution },
): Promise<void> {
  let layout: Layout;
  let value: T | undefined;
  const check = () => {
    const { length, distribution, value: filler } = prepare();
    const ruled = distribution === undefined ? byRule(root.gang, root.layout, length) : undefined;
    [layout, value] = [ruled ?? arrayLayout(root.gang, length, distribution), filler];
    return `${length}, ${describeValue(value)}, layout ${layoutName(layout)}`;
  };
  await collective(call, { reads: [], writes: [root], reshapes: true, check }, async (gang) => {
    const length = layout.size;
    const kept = Math.min(length, root.layout.size);
    const source = stridedView(root, everyIndex(kept));
    const front = await copyTo(gang, blockOf(source), stridedLayout(layout, everyIndex(kept)));
    if (kept === length) return replace(root, { layout, values: front.values });
    // Local elements are in index order, so the kept ones come first on every location.
    const sink = root.sinkOver(call, allocate<T>(root.type, layout.localSize));
    fillSink(sink, value as T);
    copyInto(sink.values, front.values);
    return replace(root, { layout, values: sink.values });
  });
}
