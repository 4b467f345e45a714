import { checkNotPromise, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Team } from "../../../actors/team/team";
import { Intake } from "./intake";
import { type SparseShape, type SparseShard, visitEntries } from "./shard";

/** Entry i has the value `values[i]` in row `rows[i]` and column `cols[i]`, counted from 0. */
export interface SparseEntries {
  readonly rows: ArrayLike<number>;
  readonly cols: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

/** `[row, col, value]`. TypeScript infers `number[]` for it, so the length is checked as it is read. */
type Triple = readonly number[];

/** What is needed of a Dataset. */
interface SpreadTriples {
  readonly gang: Gang;
  forEach(visit: (entry: Triple) => void): Promise<void>;
}

export type EntrySource = Iterable<Triple> | SparseEntries | SpreadTriples;

export type RowFunction = (row: number, add: (col: number, value: number) => void) => void;

function addTriple(call: string, intake: Intake, entry: Triple): void {
  if (entry?.length !== 3) {
    const got = show(checkNotPromise(`${call}: a callback`, entry));
    throw new ArgumentError(`${call}: an entry must be [row, col, value]; got ${got}`);
  }
  intake.add(entry[0]!, entry[1]!, entry[2]!);
}

function* fromTriples(call: string, intake: Intake, entries: Iterable<Triple>): Generator<void> {
  for (const entry of entries) {
    addTriple(call, intake, entry);
    if (intake.isFull) yield;
  }
}

function* fromArrays(call: string, intake: Intake, given: SparseEntries): Generator<void> {
  const lengths = [given?.rows, given?.cols, given?.values].map((column) => column?.length);
  if (lengths[0] === undefined) {
    const kinds = "a Dataset or an iterable of [row, col, value], or arrays { rows, cols, values }";
    throw new ArgumentError(`${call}: entries must be ${kinds}; got ${show(given)}`);
  }
  if (new Set(lengths).size > 1) {
    throw new ArgumentError(
      `${call}: rows, cols and values must be equally long; got ${lengths.map(String).join(", ")}`,
    );
  }
  for (let next = 0; next < lengths[0]; yield) next = addSome(intake, given, next);
}

/** Adds the entries from `first` on until the intake is full, and returns where it stopped. */
function addSome(intake: Intake, { rows, cols, values }: SparseEntries, first: number): number {
  let i = first;
  for (; i < rows.length && !intake.isFull; i++) intake.add(rows[i]!, cols[i]!, values[i]!);
  return i;
}

/** Collective. */
export async function shardOfEntries(team: Team, shape: SparseShape, source: EntrySource): Promise<SparseShard> {
  const intake = new Intake(team, shape);
  const isIterable = typeof (source as Iterable<Triple>)?.[Symbol.iterator] === "function";
  const isDataset = !isIterable && typeof (source as SpreadTriples)?.forEach === "function";
  team.alike(isDataset ? "a Dataset" : "its own entries", "the kind of source");
  await team.meet();
  if (isIterable) return intake.finish(fromTriples(team.call, intake, source as Iterable<Triple>));
  if (!isDataset) return intake.finish(fromArrays(team.call, intake, source as SparseEntries));
  await (source as SpreadTriples).forEach((entry) => {
    addTriple(team.call, intake, entry);
  });
  return intake.finish();
}

/** Collective. */
export async function shardOfRows(team: Team, shape: SparseShape, f: RowFunction): Promise<SparseShard> {
  await team.meet();
  const intake = new Intake(team, shape);
  let [row, hasAdded] = [-1, false];
  const add = (col: number, value: number) => {
    hasAdded = true;
    intake.add(row, col, value);
  };
  const own = shape.rowLayout.localCols;
  for (let local = 0; local < own.size; local++) {
    row = own.at(local);
    hasAdded = false;
    const result: unknown = f(row, add);
    if (typeof result !== "object" || result === null) continue;
    checkNotPromise(`${team.call}: the function`, result);
    if (hasAdded || (Array.isArray(result) && result.every((item) => !item))) continue;
    throw new ArgumentError(
      `${team.call}: the function returned ${show(result)} for row ${row}; it must call add(col, value), its second argument`,
    );
  }
  return intake.finish();
}

/** Collective. `factor` times the transpose. */
export function shardOfTranspose(team: Team, source: SparseShard, factor: number): Promise<SparseShard> {
  const intake = new Intake(team, { rowLayout: source.colLayout, colLayout: source.rowLayout });
  const add = (row: number, col: number, value: number) => intake.add(col, row, factor * value);
  function* mirror(): Generator<void> {
    for (let row = 0; row < source.rowLayout.localSize; row++) {
      visitEntries(source, add, row, row + 1);
      if (intake.isFull) yield;
    }
  }
  return intake.finish(mirror());
}
