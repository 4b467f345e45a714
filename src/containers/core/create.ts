import { checkFunction, checkInteger, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { isTypedArray } from "../../../actors/base/typed-array";
import type { Gang } from "../../../actors/gang/gang";
import { digestOf } from "../../../actors/keys/digest";
import { copyValue } from "../../../actors/wire/copy";
import {
  checkCapacity,
  checkType,
  ELEMENT_TYPES,
  type Elements,
  type ElementType,
  Sink,
  typeOf,
} from "../../kernels/elements";
import { generateElements } from "../../kernels/map";
import { pack } from "../../kernels/rectangles";
import { checkGang } from "./check-gang";
import { checkSameLayout, collective } from "./collective";
import { arrayLayout } from "./distribution";
import type { Layout } from "./layout";
import { copyElement } from "./part";
import { OwnedStore } from "./store";
import { copyTo } from "./transfer";

export { checkGang };

/** A sink for a new container. A part that is too large is refused on every location, before any allocates. */
function sinkFor<T>(call: string, layout: Layout, type: ElementType | undefined): Sink<T> {
  if (type !== undefined) checkType(`${call}: type`, type);
  checkCapacity(type ?? Float64Array, layout.largestSize);
  return Sink.of(call, layout.localSize, type);
}

/** Every element becomes its own copy of `value`. */
export function fillSink<T>(sink: Sink<T>, value: T): void {
  if (typeof value !== "number" && sink.numeric) sink.widen(value);
  const { values } = sink;
  if (typeof value !== "object") (values as T[]).fill(copyElement(value));
  else for (let k = 0; k < values.length; k++) values[k] = copyValue(value);
}

/** Stores copies of `values`. */
export function copyToSink<T>(sink: Sink<T>, values: Elements<T>): void {
  if (isTypedArray(values) && typeOf(values) === typeOf(sink.values))
    (sink.values as never as Uint8Array).set(values as never);
  else for (let k = 0; k < values.length; k++) sink.put(k, copyElement(values[k]!));
}

export function generated<T>(
  call: string,
  gang: Gang,
  layout: Layout,
  f: (...index: number[]) => T,
  type?: ElementType,
) {
  checkFunction(`${call}: the generator`, f);
  const sink = sinkFor<T>(call, layout, type);
  generateElements(sink, f, layout.indices);
  return new OwnedStore(gang, layout, sink.values, type === undefined);
}

export function filled<T>(call: string, gang: Gang, layout: Layout, value: T, type?: ElementType) {
  const sink = sinkFor<T>(call, layout, type ?? (typeof value === "number" ? Float64Array : Array));
  if (!(Object.is(value, 0) && sink.numeric)) fillSink(sink, value);
  return new OwnedStore(gang, layout, sink.values, type === undefined);
}

export function checkData<T>(name: string, data: ArrayLike<T> | undefined): Elements<T> {
  if (Array.isArray(data) || isTypedArray(data)) return data as Elements<T>;
  throw new ArgumentError(`${name} must be an array or a typed array; got ${show(data)}`);
}

/** This location's share of `data`, which holds every element in row-major order. */
export function localShare<T>(layout: Layout, data: Elements<T>): Elements<T> {
  return pack(data, { rows: layout.localRows, cols: layout.localCols, width: layout.cols.length });
}

/** The type that data has of itself: a typed array's own, and for a plain array Float64Array if all are numbers. */
export function naturalType(data: Elements<unknown>): ElementType {
  if (!Array.isArray(data)) return typeOf(data);
  return data.findIndex((value) => typeof value !== "number") < 0 ? Float64Array : Array;
}

/** The digest of data that every location must have alike. */
export const digestOn = (gang: Gang, data: Elements<unknown>) => (gang.size === 1 ? 0 : digestOf(data));

export function fromData<T>(call: string, gang: Gang, layout: Layout, data: Elements<T>, type?: ElementType) {
  let share = localShare(layout, data);
  if (!isTypedArray(share) || (type ?? typeOf(share)) !== typeOf(share)) {
    const sink = sinkFor<T>(call, layout, type ?? naturalType(data));
    copyToSink(sink, share);
    share = sink.values;
  }
  const store = new OwnedStore<T>(gang, layout, share, type === undefined && Array.isArray(data));
  store.digest = digestOn(gang, data);
  return store;
}

/** All elements in row-major order, and their shape. */
export interface Whole<T> {
  readonly values: Elements<T>;
  readonly rows: number;
  readonly cols: number;
}

interface Announcement {
  readonly rows: number;
  readonly cols: number;
  readonly type: number;
  readonly untyped: boolean;
}

/** Collective. `load` runs on the root only; if it throws, every location does. */
export async function scattered<T>(
  call: string,
  gang: Gang,
  load: () => Whole<T>,
  layoutOf: (rows: number, cols: number) => Layout,
  { root = 0, type }: { readonly root?: number | undefined; readonly type?: ElementType | undefined },
): Promise<OwnedStore<T>> {
  const result = OwnedStore.pending<T>(gang, unplaced(gang));
  let values: Elements<T> | undefined;
  const announce = (): Announcement => {
    const whole = load();
    const kind = type ?? naturalType(whole.values);
    values = whole.values;
    if (kind !== typeOf(values)) {
      const sink = Sink.of<T>(call, values.length, kind);
      copyToSink(sink, values);
      values = sink.values;
    }
    const untyped = type === undefined && Array.isArray(whole.values);
    return { rows: whole.rows, cols: whole.cols, type: ELEMENT_TYPES.indexOf(kind), untyped };
  };
  const check = () => {
    if (type !== undefined) checkType(`${call}: type`, type);
    return `from rank ${checkInteger(`${call}: root`, root, 0, gang.size - 1)}`;
  };
  await collective(call, { reads: [], writes: [result], check }, async (members, team) => {
    const news = (await team.agree(team.rank === root ? announce() : undefined, (a, b) => a ?? b))!;
    const layout = layoutOf(news.rows, news.cols);
    if (team.size > 1) await checkSameLayout(team, layout);
    values ??= Sink.of<T>(call, 0, ELEMENT_TYPES[news.type]).values;
    result.adopt((await copyTo(members, { layout: layout.whole(root), values }, layout)).values, layout);
    result.part.untyped = news.untyped;
  });
  return result;
}

/** Stands in for the layout of a pending store whose shape only messages can tell. */
export const unplaced = (gang: Gang) => arrayLayout(gang, 0);
