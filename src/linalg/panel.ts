import type { Gang } from "../../actors/gang/gang";
import type { Layout } from "../containers/core/layout";
import { type Block, colRange, copyBlock, denseBlock, rowRange } from "../kernels/dense/block";
import type { Partition1D } from "../partition/partition";
import { Scratch } from "./scratch";

/** Consecutive rows, or columns, that the location at position `owner` of a line holds from local index `start` on. */
export interface Run {
  readonly owner: number;
  readonly start: number;
  readonly count: number;
}

/** The global indices from `from` up to `to`, in order. */
export function runsOf(partition: Partition1D, from: number, to: number): Run[] {
  const runs: Run[] = [];
  for (let index = from; index < to; ) {
    const owner = partition.find(index);
    const domain = partition.domain(owner);
    const count = Math.min(to, domain.runEnd(index)) - index;
    runs.push({ owner, start: domain.countBelow(index), count });
    index += count;
  }
  return runs;
}

const totalOf = (runs: readonly Run[]) => runs.reduce((sum, run) => sum + run.count, 0);

/**
 * Brings rows of a matrix together on all locations of a column of the process grid, or columns on those of a row.
 * Every location of that line makes the same calls. A panel is valid until the next call on the same object.
 */
export class PanelExchange implements Disposable {
  readonly #gang: Gang;
  readonly #ofRows: boolean;
  readonly #ranks: number[];
  readonly #others: number[];
  readonly #position: number;
  readonly #panel: Scratch;
  readonly #parcels: Scratch;

  /** Only for a location that is in the grid of `layout`. */
  constructor(gang: Gang, layout: Layout, axis: "rows" | "cols") {
    const [gridRow, gridCol] = layout.positionOf(gang.rank)!;
    this.#gang = gang;
    this.#panel = new Scratch(gang);
    this.#parcels = new Scratch(gang);
    this.#ofRows = axis === "rows";
    this.#position = this.#ofRows ? gridRow : gridCol;
    this.#ranks = Array.from({ length: layout[axis].size }, (_, position) =>
      this.#ofRows ? layout.rankAt(position, gridCol) : layout.rankAt(gridRow, position),
    );
    this.#others = this.#ranks.filter((rank) => rank !== gang.rank);
  }

  /** The runs side by side, which may be a window on `local`. */
  async view(local: Block, runs: readonly Run[]): Promise<Block> {
    const [first] = runs;
    const adjoin = (run: Run, k: number) => k === 0 || run.start === runs[k - 1]!.start + runs[k - 1]!.count;
    if (first === undefined || this.#others.length > 0 || !runs.every(adjoin)) return this.copy(local, runs);
    return this.#slice(local, first.start, totalOf(runs));
  }

  /** The runs side by side, in memory that the caller may overwrite. Each owner sends one message to each other. */
  async copy(local: Block, runs: readonly Run[]): Promise<Block> {
    const breadth = this.#ofRows ? local.cols : local.rows;
    const panel = this.#shaped(totalOf(runs), breadth, this.#panel.take(totalOf(runs) * breadth));
    if (panel.data.length === 0) return panel;
    const parcels = this.#parcelsFor(panel, breadth, runs);

    const own = parcels.get(this.#position);
    const receipts = [...parcels]
      .filter(([owner]) => owner !== this.#position)
      .map(([owner, parcel]) => this.#gang.recv(this.#ranks[owner]!, { into: parcel.data }));
    if (own !== undefined) {
      let packed = 0;
      for (const { owner, start, count } of runs) {
        if (owner !== this.#position) continue;
        copyBlock(this.#slice(local, start, count), this.#slice(own, packed, count));
        packed += count;
      }
    }
    await Promise.all([...receipts, own && this.#tellOthers(own.data)]);
    if (parcels.size > 1) this.#interleave(parcels, runs, panel);
    return panel;
  }

  /** Local. Writes this location's runs of a panel that `view` or `copy` gave back to `local`. */
  putBack(panel: Block, runs: readonly Run[], local: Block): void {
    if (panel.data === local.data) return;
    let position = 0;
    for (const { owner, start, count } of runs) {
      if (owner === this.#position) copyBlock(this.#slice(panel, position, count), this.#slice(local, start, count));
      position += count;
    }
  }

  /** The value that the location at position `owner` gives. */
  async broadcast<T>(value: T | undefined, owner: number): Promise<T> {
    if (owner !== this.#position) return this.#gang.recv<T>(this.#ranks[owner]!);
    await this.#tellOthers(value);
    return value!;
  }

  [Symbol.dispose](): void {
    this.#panel[Symbol.dispose]();
    this.#parcels[Symbol.dispose]();
  }

  async #tellOthers(value: unknown): Promise<void> {
    if (this.#others.length > 0) await this.#gang.multicast(this.#others, value);
  }

  /** Room for each owner's runs. A sole owner's parcel is the panel itself. */
  #parcelsFor(panel: Block, breadth: number, runs: readonly Run[]): Map<number, Block> {
    const byOwner = Map.groupBy(runs, (run) => run.owner);
    if (byOwner.size === 1) return new Map([[runs[0]!.owner, panel]]);
    const parcels = new Map<number, Block>();
    let free = this.#parcels.take(panel.data.length);
    for (const [owner, owned] of byOwner) {
      const count = totalOf(owned);
      parcels.set(owner, this.#shaped(count, breadth, free.subarray(0, count * breadth)));
      free = free.subarray(count * breadth);
    }
    return parcels;
  }

  #interleave(parcels: Map<number, Block>, runs: readonly Run[], panel: Block): void {
    const taken = this.#ranks.map(() => 0);
    let filled = 0;
    for (const { owner, count } of runs) {
      copyBlock(this.#slice(parcels.get(owner)!, taken[owner]!, count), this.#slice(panel, filled, count));
      taken[owner]! += count;
      filled += count;
    }
  }

  #slice(block: Block, start: number, count: number): Block {
    return (this.#ofRows ? rowRange : colRange)(block, start, start + count);
  }

  #shaped(count: number, breadth: number, data: Float64Array): Block {
    return this.#ofRows ? denseBlock(count, breadth, data) : denseBlock(breadth, count, data);
  }
}

export const isInGrid = (layout: Layout) => layout.positionOf(layout.rank) !== undefined;
