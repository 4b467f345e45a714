import type { Gang } from "../../../actors/gang/gang";
import type { MatrixMarketHeader } from "../../formats/matrix-market/header";
import { type EntryBatch, matrixMarketOf } from "../../formats/matrix-market/read";
import type { TextInput } from "../../formats/text/open-text";
import type { Partition1D } from "../../partition/partition";
import type { Layout } from "../core/layout";
import type { Block } from "../core/store";
import { alignTo } from "../core/transfer";
import { checkRoom } from "./convert";

/** What one location tells another in a round: offsets in the receiver's block, each followed by its value. */
interface Parcel {
  readonly entries: Float64Array;
  readonly more: boolean;
  readonly error: unknown;
}

/** Collective. Locations parse a block each and send its entries to their owners, round by round. */
export async function readMatrixMarket(
  team: Gang,
  text: TextInput,
  layoutOf: (rows: number, cols: number) => Layout,
): Promise<Block<number>> {
  const file = await matrixMarketOf(team, text, ({ rows, cols, line }) => {
    checkRoom(team, `${text.files[0]!.path}:${line}`, layoutOf(rows, cols), 8);
  });
  const { header } = file;
  const wanted = layoutOf(header.rows, header.cols);
  const layout = wanted.replicated ? wanted.inRankOrder() : wanted;
  const values = new Float64Array(layout.localSize);

  const batches = file.batches();
  let sortByOwner: ReturnType<typeof sorterFor> | undefined;
  let error: unknown;
  for (let more = true; more; ) {
    let batch: EntryBatch | undefined;
    try {
      batch = batches.next().value;
    } catch (fault) {
      error = fault;
    }
    let lists = Array.from({ length: team.size }, (): Float64Array => new Float64Array(0));
    if (batch !== undefined) {
      sortByOwner ??= sorterFor(layout, header);
      lists = sortByOwner(batch);
    }
    const parcels = await team.allToAll<Parcel>(
      lists.map((entries) => ({ entries, more: batch !== undefined, error })),
    );
    // A lower rank that is still reading may yet find an earlier fault.
    const first = parcels.find((parcel) => parcel.more || parcel.error !== undefined);
    if (first?.error !== undefined) {
      batches.return(undefined);
      throw first.error;
    }
    more = first !== undefined;
    for (const { entries } of parcels) addEntries(values, entries, header);
  }
  await file.finish();
  return alignTo(team, { layout, values }, wanted);
}

/** Each index's part and its position there. Asking the partition for every entry took a third of the time. */
function tabulate(partition: Partition1D): { parts: Int32Array; positions: Uint32Array } {
  const parts = new Int32Array(partition.length);
  const positions = new Uint32Array(partition.length);
  for (let part = 0; part < partition.size; part++) {
    partition.domain(part).forEachRun((offset, count, first, step) => {
      for (let k = 0; k < count; k++) {
        parts[first + k * step] = part;
        positions[first + k * step] = offset + k;
      }
    });
  }
  return { parts, positions };
}

/** Returns a function from a batch to the entries for each rank, mirrored as the symmetry says. */
function sorterFor(layout: Layout, { symmetry }: MatrixMarketHeader): (batch: EntryBatch) => Float64Array[] {
  const down = tabulate(layout.rows);
  const across = tabulate(layout.cols);
  const widths = Array.from({ length: layout.cols.size }, (_, part) => layout.cols.domain(part).size);
  const lists = Array.from({ length: layout.locations }, () => new Float64Array(0));
  const lengths = new Int32Array(layout.locations);

  function place(row: number, col: number, value: number): void {
    const gridCol = across.parts[col]!;
    const owner = layout.rankAt(down.parts[row]!, gridCol);
    const at = lengths[owner]!;
    if (at === lists[owner]!.length) {
      const larger = new Float64Array(2 * at + 128);
      larger.set(lists[owner]!);
      lists[owner] = larger;
    }
    lists[owner]![at] = down.positions[row]! * widths[gridCol]! + across.positions[col]!;
    lists[owner]![at + 1] = value;
    lengths[owner] = at + 2;
  }

  return ({ count, rows, cols, values }) => {
    lengths.fill(0);
    for (let at = 0; at < count; at++) {
      const row = rows[at]!;
      const col = cols[at]!;
      place(row, col, values[at]!);
      if (symmetry !== "general" && row !== col)
        place(col, row, symmetry === "symmetric" ? values[at]! : 0 - values[at]!);
    }
    return lists.map((list, rank) => list.slice(0, lengths[rank]));
  };
}

/** Repeated entries add up, but a pattern only says where they are. */
function addEntries(values: Float64Array, entries: Float64Array, { field }: MatrixMarketHeader): void {
  const adds = field !== "pattern";
  for (let at = 0; at < entries.length; at += 2) {
    const offset = entries[at]!;
    const present = values[offset]!;
    values[offset] = adds && present !== 0 ? present + entries[at + 1]! : entries[at + 1]!;
  }
}
