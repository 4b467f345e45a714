import type { Gang } from "../../../actors/gang/gang";
import type { MatrixMarketHeader } from "../../formats/matrix-market/header";
import { type EntryBatch, matrixMarketOf } from "../../formats/matrix-market/read";
import type { TextInput } from "../../formats/text/open-text";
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
  let error: unknown;
  for (let more = true; more; ) {
    let batch: EntryBatch | undefined;
    try {
      batch = batches.next().value;
    } catch (fault) {
      error = fault;
    }
    const lists = sortByOwner(batch, header, layout);
    const parcels = await team.allToAll<Parcel>(
      lists.map((list) => ({ entries: Float64Array.from(list), more: batch !== undefined, error })),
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

function sortByOwner(batch: EntryBatch | undefined, { symmetry }: MatrixMarketHeader, layout: Layout): number[][] {
  const lists = Array.from({ length: layout.locations }, (): number[] => []);
  if (batch === undefined) return lists;
  const place = (row: number, col: number, value: number) => {
    lists[layout.ownerOf(row, col)]!.push(layout.offsetOf(row, col), value);
  };
  for (let at = 0; at < batch.count; at++) {
    const row = batch.rows[at]!;
    const col = batch.cols[at]!;
    const value = batch.values[at]!;
    place(row, col, value);
    if (symmetry !== "general" && row !== col) place(col, row, symmetry === "symmetric" ? value : 0 - value);
  }
  return lists;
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
