import { exchangeAndAgree } from "../../../actors/team/exchange";
import type { Team } from "../../../actors/team/team";
import type { MatrixMarketHeader } from "../../formats/matrix-market/header";
import { type EntryBatch, matrixMarketOf } from "../../formats/matrix-market/read";
import type { TextInput } from "../../formats/text/open-text";
import type { Partition1D } from "../../partition/partition";
import type { Layout } from "../core/layout";
import type { Block } from "../core/store";
import { alignTo } from "../core/transfer";
import { checkRoom } from "./convert";

/** Whether some location is still reading, or else the fault that stopped it. */
interface Progress {
  readonly more: boolean;
  readonly error: unknown;
}

/** A lower rank that is still reading may yet find an earlier fault, so the lowest that has anything to say counts. */
const firstProgress = (a: Progress, b: Progress) => (a.more || a.error !== undefined ? a : b);

/** Collective. Locations parse a block each and send its entries to their owners, round by round. */
export async function readMatrixMarket(
  team: Team,
  text: TextInput,
  layoutOf: (rows: number, cols: number) => Layout,
): Promise<Block<number>> {
  const file = await matrixMarketOf(team, text, ({ layout, rows, cols, line }) => {
    const way = layout === "coordinate" ? ", or keep only its entries with DSparseMatrix.read" : "";
    checkRoom(team.parent, `${text.files[0]!.path}:${line}`, layoutOf(rows, cols), 8, way);
  });
  const { header } = file;
  const wanted = layoutOf(header.rows, header.cols);
  const layout = wanted.replicated ? wanted.inRankOrder() : wanted;
  const values = new Float64Array(layout.localSize);

  using batches = file.batches();
  let sortByOwner: ReturnType<typeof sorterFor> | undefined;
  let error: unknown;
  for (let more = true; more; ) {
    let batch: EntryBatch | undefined;
    try {
      batch = batches.next().value;
    } catch (fault) {
      error = fault;
    }
    if (batch !== undefined) sortByOwner ??= sorterFor(layout, header);
    const parcels = batch === undefined ? new Map<number, Float64Array>() : sortByOwner!(batch);
    const { received, total } = await exchangeAndAgree(
      team,
      parcels,
      { more: batch !== undefined, error },
      firstProgress,
    );
    if (total.error !== undefined) throw total.error;
    more = total.more;
    for (const entries of received.values()) addEntries(values, entries, header);
  }
  await file.finish(team);
  return alignTo(team.gang, { layout, values }, wanted);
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

/**
 * Returns a function from a batch to the entries for each rank that gets any, mirrored as the symmetry says: offsets in
 * that rank's block, each followed by its value.
 */
function sorterFor(layout: Layout, { symmetry }: MatrixMarketHeader): (batch: EntryBatch) => Map<number, Float64Array> {
  const down = tabulate(layout.rows);
  const across = tabulate(layout.cols);
  const widths = Array.from({ length: layout.cols.size }, (_, part) => layout.cols.domain(part).size);
  const lists = new Map<number, { entries: Float64Array; length: number }>();
  const newList = () => ({ entries: new Float64Array(128), length: 0 });

  function place(row: number, col: number, value: number): void {
    const gridCol = across.parts[col]!;
    const owner = layout.rankAt(down.parts[row]!, gridCol);
    const list = lists.get(owner) ?? lists.getOrInsertComputed(owner, newList);
    if (list.length === list.entries.length) {
      const larger = new Float64Array(2 * list.length);
      larger.set(list.entries);
      list.entries = larger;
    }
    list.entries[list.length++] = down.positions[row]! * widths[gridCol]! + across.positions[col]!;
    list.entries[list.length++] = value;
  }

  return ({ count, rows, cols, values }) => {
    for (const list of lists.values()) list.length = 0;
    for (let at = 0; at < count; at++) {
      const row = rows[at]!;
      const col = cols[at]!;
      place(row, col, values[at]!);
      if (symmetry !== "general" && row !== col)
        place(col, row, symmetry === "symmetric" ? values[at]! : 0 - values[at]!);
    }
    const filled = lists.entries().filter(([, { length }]) => length > 0);
    return new Map(filled.map(([rank, { entries, length }]) => [rank, entries.subarray(0, length)]));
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
