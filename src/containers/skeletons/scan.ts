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
import { among, perLine } from "./axis";
import { ranksInOrder } from "./fold";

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
  readonly ranks: readonly number[];
  readonly values: Elements<T>;
  readonly lines: Lines;
}

/** Collective among the holders. Each folds its stretches, learns what comes before them, and scans from there. */
export async function scanShared<T>(
  team: Gang,
  { ranks, values, lines }: SharedLines<T>,
  sink: Sink<T>,
  op: Operator<T>,
  direction: Direction,
  initial: readonly T[] = [],
): Promise<void> {
  let seeds = initial;
  if (ranks.length > 1 && ranks.includes(team.rank)) {
    const order = direction.reverse ? ranks.toReversed() : ranks;
    const follow = perLine<T>(direction.reverse ? (a, b) => op(b, a) : op);
    const totals = values.length === 0 || team.rank === order.at(-1) ? [] : foldLines(values, op, lines);
    seeds = follow(initial, await among(team, order, (group) => group.exclusiveScan<readonly T[]>(totals, follow, [])));
  }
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
  await collective("scan", uses, async (team) => {
    const { values } = await alignTo(team, blockOf(source), layout);
    const sink = output.sink(layout, source === output.store ? [] : [source]);
    const shared = { ranks: ranksInOrder(layout)!, values, lines: rowLines(1, values.length) };
    await scanShared(team, shared, sink, op, { reverse, exclusive }, initial);
    await output.deliver(team, { layout, values: sink.values });
  });
  return output.store;
}
