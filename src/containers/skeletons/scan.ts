import { checkFlag, checkFunction } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Elements, Sink } from "../../kernels/elements";
import type { Operator } from "../../kernels/fold";
import { type Direction, foldLines, type Lines, rowLines, scanLines } from "../../kernels/lines";
import { collective } from "../core/collective";
import { Output, type OutputOptions } from "../core/output";
import { blockOf, type Store } from "../core/store";
import { alignTo } from "../core/transfer";
import { perLine } from "./axis";
import { type Holders, isEveryRank, ranksInOrder } from "./holders";

export interface ReverseOptions {
  /** Runs from the end, so each result covers an element and those after it. Operands keep their order. */
  readonly reverse?: boolean;
}

export interface ScanOptions<T> extends ReverseOptions {
  /** Stands before the first element, or after the last in reverse. */
  readonly initial?: T;
  /** Leaves each element out of its own result. Needs `initial`. */
  readonly exclusive?: boolean;
}

export const SCAN_OPTIONS = ["reverse", "initial", "exclusive"];

/** Lines that are cut into stretches, of which this location holds one each. */
export interface SharedLines<T> {
  /** The holders, in the order of their stretches. */
  readonly ranks: Holders;
  readonly values: Elements<T>;
  readonly lines: Lines;
}

/** Transfers use tag 0. */
const TAG = { tag: 1 };

/**
 * Collective among the holders. Each folds its stretches, learns what comes before them, and scans from there. Totals
 * travel 1, 2, 4, ... places along the holders, either way, which needs no gang of their own.
 */
export async function scanShared<T>(
  gang: Gang,
  { ranks, values, lines }: SharedLines<T>,
  sink: Sink<T>,
  op: Operator<T>,
  direction: Direction,
  initial: readonly T[] = [],
): Promise<void> {
  const place = isEveryRank(ranks, gang.size) ? gang.rank : ranks.indexOf(gang.rank);
  if (place < 0) return;
  const ahead = (distance: number) => ranks[direction.reverse ? place - distance : place + distance];
  const follow = perLine<T>("scan", direction.reverse ? (a, b) => op(b, a) : op);
  const own = values.length === 0 || ahead(1) === undefined ? [] : foldLines(values, op, lines);
  let before: readonly T[] = [];
  for (let distance = 1; distance < ranks.length; distance *= 2) {
    const [next, previous] = [ahead(distance), ahead(-distance)];
    if (next !== undefined) await gang.send(next, follow(before, own), TAG);
    if (previous !== undefined) before = follow(await gang.recv<readonly T[]>(previous, TAG), before);
  }
  const seeds = follow(initial, before);
  scanLines(sink, values, op, lines, seeds.length === 0 ? undefined : seeds, direction);
}

/** Scans all elements as one sequence, in row-major order. */
export async function scanStore<T>(
  source: Store<T>,
  op: Operator<T>,
  results: OutputOptions<T>,
  options: ScanOptions<T> = {},
): Promise<Store<T>> {
  checkFunction("scan: the operator", op);
  const reverse = checkFlag("scan: reverse", options.reverse);
  const exclusive = checkFlag("scan: exclusive", options.exclusive);
  const initial = options.initial === undefined ? [] : [options.initial];
  if (exclusive && initial.length === 0) {
    throw new ArgumentError("scan: an exclusive scan needs initial, which is its first result");
  }
  const output = new Output("scan", source, results);
  const layout = ranksInOrder(source.layout) === undefined ? source.layout.inRankOrder() : source.layout;
  const uses = { reads: [source], writes: [output.store], detail: reverse ? "reverse" : "forward" };
  await collective("scan", uses, async (gang) => {
    const { values } = await alignTo(gang, blockOf(source), layout);
    const sink = output.sink(layout, source === output.store ? [] : [source]);
    const shared = { ranks: ranksInOrder(layout)!, values, lines: rowLines(1, values.length) };
    await scanShared(gang, shared, sink, op, { reverse, exclusive }, initial);
    await output.deliver(gang, { layout, values: sink.values });
  });
  return output.store;
}
