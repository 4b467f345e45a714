import { checkInteger, checkNotPromise, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { exchangeInRounds } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import { checkCapacity } from "../../kernels/elements";
import { layoutName } from "../core/collective";
import { type ArrayDistribution, arrayLayout } from "../core/distribution";
import { Assembly } from "./assembly";
import { type EntryBlock, EntryList } from "./entry-list";
import type { SparseShape, SparseShard } from "./shard";
import { finderIn, splitRows } from "./split";

/** Indices are 32-bit integers. */
const MOST_INDICES = 2 ** 31 - 1;
/** A location sends or receives at most about this many entries in a round: 4 MB. */
const ROUND = 2 ** 18;

/** Local, but the next vote checks that all locations agree. The columns of a square matrix lie with its rows. */
export function shapeFor(team: Team, rows: number, cols: number, distribution?: ArrayDistribution): SparseShape {
  checkInteger(`${team.call}: rows`, rows, 0, MOST_INDICES);
  checkInteger(`${team.call}: cols`, cols, 0, MOST_INDICES);
  if (distribution === "replicated") throw new ArgumentError(`${team.call}: a sparse matrix cannot be replicated`);
  const rowLayout = arrayLayout(team, rows, distribution);
  checkCapacity(Float64Array, rowLayout.largestSize);
  team.alike(`${rows} x ${cols}, layout ${layoutName(rowLayout)}`, "the shape and the distribution");
  return { rowLayout, colLayout: rows === cols ? rowLayout : arrayLayout(team, cols) };
}

/** Takes entries for any row on any location, and builds a matrix of them. */
export class Intake {
  readonly #team: Team;
  readonly #shape: SparseShape;
  readonly #assembly: Assembly;
  readonly #localOf: (row: number) => number;
  readonly #rows: number;
  readonly #cols: number;
  readonly #leaving = new Map<number, EntryList>();
  #leavingCount = 0;

  constructor(team: Team, shape: SparseShape) {
    this.#team = team;
    this.#shape = shape;
    this.#assembly = new Assembly(shape.rowLayout.localSize);
    this.#localOf = finderIn(shape.rowLayout.localCols);
    this.#rows = shape.rowLayout.size;
    this.#cols = shape.colLayout.size;
  }

  /** Whether enough entries wait for other locations that a source should yield. */
  get isFull(): boolean {
    return this.#leavingCount >= ROUND;
  }

  /** Local. */
  add(row: number, col: number, value: number): void {
    const isInside = typeof row === "number" && row === row >>> 0 && row < this.#rows;
    if (!(isInside && typeof col === "number" && col === col >>> 0 && col < this.#cols && typeof value === "number")) {
      throw this.#refusal(row, col, value);
    }
    const local = this.#localOf(row);
    if (local >= 0) this.#assembly.add(local, col, value);
    else this.#queueFor(this.#shape.rowLayout.ownerOf(0, row)).push(row, col, value);
  }

  /** Collective. Runs `source`, which adds entries and yields while `isFull`, and sends each entry to its row's owner. */
  async finish(source: Iterable<void> = []): Promise<SparseShard> {
    const steps = source[Symbol.iterator]();
    let isDone = false;
    const take = () => {
      if (!isDone && !this.isFull) isDone = steps.next().done === true;
      const parcels = new Map([...this.#leaving].map(([rank, list]) => [rank, list.shift()]));
      for (const [rank, { rows }] of parcels) {
        this.#leavingCount -= rows.length;
        if (this.#leaving.get(rank)!.length === 0) this.#leaving.delete(rank);
      }
      return { parcels, hasMore: !isDone || this.#leavingCount > 0 };
    };
    try {
      await exchangeInRounds(this.#team, 16 * ROUND, take, (block) => this.#accept(block));
    } finally {
      steps.return?.();
    }
    return splitRows(this.#team, this.#shape, this.#assembly.finish());
  }

  #queueFor(rank: number): EntryList {
    this.#leavingCount++;
    const list = this.#leaving.get(rank) ?? new EntryList(Math.max(1024, Math.ceil(ROUND / this.#team.size)));
    if (list.length === 0) this.#leaving.set(rank, list);
    return list;
  }

  #accept({ rows, cols, values }: EntryBlock): void {
    for (let i = 0; i < rows.length; i++) this.#assembly.add(this.#localOf(rows[i]!), cols[i]!, values[i]!);
  }

  #refusal(row: unknown, col: unknown, value: unknown): Error {
    const { call } = this.#team;
    const entry = `the entry at row ${show(row)}, column ${show(col)}`;
    if (typeof checkNotPromise(`${call}: a callback`, value) !== "number") {
      return new ArgumentError(`${call}: ${entry} has the value ${show(value)}, which is no number`);
    }
    return new ArgumentError(
      `${call}: ${entry} lies outside the ${this.#rows} x ${this.#cols} matrix, whose indices are integers from 0`,
    );
  }
}
