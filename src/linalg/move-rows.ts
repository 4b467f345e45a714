import type { Gang } from "../../actors/gang/gang";
import type { Layout } from "../containers/core/layout";
import { runsOf } from "./panel";

type Share = { readonly layout: Layout; readonly values: Float64Array };

/** Rows of at least so many elements are worth a message each. */
const LONG_ROW = 512;

/** Whether both layouts give each long row whole to one location. */
export function movesWholeRows(source: Layout, target: Layout): boolean {
  return (
    source.cols.length >= LONG_ROW && [source, target].every(({ cols, replicated }) => cols.size === 1 && !replicated)
  );
}

/**
 * Collective. Fills `target` by sending runs of rows straight from and to their places. The general transfer packs them
 * into fresh memory on both sides, which at n = 2048 took longer than the Cholesky factorisation between two of them.
 */
export async function moveRows(gang: Gang, source: Share, target: Share): Promise<void> {
  const width = source.layout.cols.length;
  const rowsOf = ({ values }: Share, start: number, count: number) =>
    values.subarray(start * width, (start + count) * width);
  const receipts: Promise<unknown>[] = [];
  const parcels: { rank: number; rows: Float64Array }[] = [];
  let index = 0;
  for (const held of runsOf(source.layout.rows, 0, source.layout.rows.length)) {
    const sender = source.layout.rankAt(held.owner, 0);
    let position = held.start;
    for (const { owner, start, count } of runsOf(target.layout.rows, index, index + held.count)) {
      const receiver = target.layout.rankAt(owner, 0);
      if (sender === gang.rank && receiver === gang.rank)
        rowsOf(target, start, count).set(rowsOf(source, position, count));
      else if (sender === gang.rank) parcels.push({ rank: receiver, rows: rowsOf(source, position, count) });
      else if (receiver === gang.rank) receipts.push(gang.recv(sender, { into: rowsOf(target, start, count) }));
      position += count;
    }
    index += held.count;
  }
  const sendAll = async () => {
    for (const { rank, rows } of parcels) await gang.send(rank, rows);
  };
  await Promise.all([...receipts, sendAll()]);
}
