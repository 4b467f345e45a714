import { checkChoice, checkFlag, checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { eachItem } from "../../formats/columns";
import { checkCallback, guarded, guardFor } from "../callbacks/checks";
import { type Plan, storingPlan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { evenSpan, type Layout, layoutOf, rearrange } from "../exchange/rearrange";
import type { Store } from "../storage/store";

export interface ZipWindowOptions<Items> {
  /** For inputs of unequal length: refuse them (the default), cut them to the shortest, or pad them to the longest. */
  mode?: "strict" | "cut" | "pad";
  /** What each input is padded with. Needed for, and only for, `"pad"`. */
  padding?: Items;
}

export interface ZipOptions<Items> extends ZipWindowOptions<Items> {
  /** With false nothing is sent, so the inputs must have equal lengths on each location. Default: true. */
  rebalance?: boolean;
}

type Combine<U> = (...items: unknown[]) => U;
type Mode = "strict" | "cut" | "pad";

export function zip<U>(inputs: readonly Plan[], combine: Combine<U>, options: ZipOptions<readonly unknown[]> = {}) {
  checkOptions("zip", options, ["mode", "padding", "rebalance"]);
  const { mode, padding, guard } = checkCall("zip", inputs, combine, options);
  const rebalance = checkFlag("zip: rebalance", options.rebalance, true);
  if (!rebalance && mode !== "strict")
    throw new ArgumentError(`zip: mode "${mode}" has to move items, so it needs rebalance`);
  const widths = inputs.map(() => 1);
  return storingPlan<U>("zip", inputs, async (stage, stores) => {
    const { parts, count } = rebalance ? await align(stage, stores, widths, mode) : inPlace(stage, stores);
    const readers = parts.map((part, input) => paddedReader(part, padding[input]));
    return stage.inBatches(repeat(count, () => guard(combine(...readers.map((read) => read()))) as U));
  }).dependingOn(mode, rebalance);
}

export function zipWindow<U>(
  inputs: readonly Plan[],
  widths: readonly number[],
  combine: Combine<U>,
  options: ZipWindowOptions<readonly unknown[]> = {},
): Plan<U> {
  checkOptions("zipWindow", options, ["mode", "padding"]);
  const { mode, padding, guard } = checkCall("zipWindow", inputs, combine, options);
  if (!Array.isArray(widths) || widths.length !== inputs.length) {
    throw new ArgumentError(
      `zipWindow: give one window size for each of the ${inputs.length} inputs; got ${show(widths)}`,
    );
  }
  for (const width of widths) checkInteger("zipWindow: a window size", width, 1);
  return storingPlan<U>("zipWindow", inputs, async (stage, stores) => {
    const { parts, count } = await align(stage, stores, widths, mode);
    const readers = parts.map((part, input) => paddedReader(part, padding[input]));
    const windows = () => readers.map((read, input) => Array.from({ length: widths[input]! }, read));
    return stage.inBatches(repeat(count, () => guard(combine(...windows())) as U));
  }).dependingOn(mode, ...widths);
}

export function zipWithIndex<T, U>(input: Plan<T>, callback: (item: T, index: number) => U) {
  const combine = guarded("zipWithIndex: the callback", callback);
  return storingPlan<U, T>("zipWithIndex", [input], async (stage, [store]) => {
    let index = (await layoutOf(stage, store!)).mine.start;
    return stage.inBatches(eachItem<T>(store!.drain()).map((item) => combine(item, index++)));
  });
}

function checkCall(
  call: string,
  inputs: readonly Plan[],
  combine: unknown,
  options: ZipWindowOptions<readonly unknown[]>,
) {
  checkCallback(`${call}: the callback`, combine);
  const mode = checkChoice(`${call}: mode`, options.mode ?? "strict", ["strict", "cut", "pad"]);
  const { padding } = options;
  if (mode === "pad" ? !Array.isArray(padding) || padding.length !== inputs.length : padding !== undefined) {
    throw new ArgumentError(`${call}: mode "pad" goes with padding, which has one item for each input`);
  }
  return { mode, padding: padding ?? [], guard: guardFor(`${call}: the callback`) };
}

/** Collective. Deals out the results evenly, and brings each location the items that its `count` results need. */
async function align(stage: Stage, stores: readonly Store[], widths: readonly number[], mode: Mode) {
  const layouts: Layout[] = [];
  for (const store of stores) layouts.push(await layoutOf(stage, store));
  const counts = layouts.map(({ total }, input) => total / widths[input]!);
  const total = mode === "pad" ? Math.ceil(Math.max(...counts)) : Math.floor(Math.min(...counts));
  if (mode === "strict" && counts.some((count) => count !== total)) {
    const lengths = layouts.map((layout) => layout.total).join(", ");
    const windows = widths.some((width) => width > 1) ? ` in windows of ${widths.join(", ")}` : "";
    throw new ArgumentError(`${stage.name}: the lengths ${lengths}${windows} do not match; use mode "cut" or "pad"`);
  }
  const parts: Store[] = [];
  for (const [input, store] of stores.entries()) {
    const size = widths[input]!;
    parts.push(await rearrange(stage, store, layouts[input]!, { count: total, size, step: size }));
  }
  const { start, end } = evenSpan(total, stage.rank, stage.size);
  return { parts, count: end - start };
}

function inPlace(stage: Stage, parts: Store[]) {
  const count = parts[0]!.length;
  if (parts.every((part) => part.length === count)) return { parts, count };
  const lengths = parts.map((part) => part.length).join(", ");
  throw new ArgumentError(
    `zip: without rebalance the lengths must match, but on rank ${stage.rank} they are ${lengths}`,
  );
}

function paddedReader(store: Store, padding: unknown): () => unknown {
  const items = eachItem(store.drain());
  return () => {
    const next = items.next();
    return next.done ? padding : next.value;
  };
}

function* repeat<U>(count: number, make: () => U): Generator<U> {
  for (let i = 0; i < count; i++) yield make();
}
