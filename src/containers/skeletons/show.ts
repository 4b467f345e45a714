import { checkFlag, checkInteger, checkOptions } from "../../../actors/base/checks";
import type { Domain } from "../../partition/domain";
import { range } from "../../partition/domain";
import { collective } from "../core/collective";
import type { Layout } from "../core/layout";
import type { Store } from "../core/store";

export interface ShowOptions {
  /** A line to print first. */
  readonly label?: string;
  /** The most elements to print along each axis; those in the middle are left out. Default 20; may be `Infinity`. */
  readonly limit?: number;
  /** Prints each location's part under its rank, instead of the whole. */
  readonly parts?: boolean;
}

const GAP = "...";

/** The indices to print, with `undefined` where some are left out. */
function sample(domain: Domain, limit: number): (number | undefined)[] {
  if (domain.size <= limit) return [...domain];
  const head = Array.from({ length: Math.ceil(limit / 2) }, (_, k) => domain.at(k));
  const tail = Array.from({ length: limit - head.length }, (_, k) =>
    domain.at(domain.size - (limit - head.length) + k),
  );
  return [...head, undefined, ...tail];
}

/** The text of the sampled elements, with `undefined` for those that lie elsewhere. */
function cellsOf<T>(store: Store<T>, rows: Domain, cols: Domain, limit: number): (string | undefined)[][] {
  const { localRows, localCols } = store.layout;
  const values = store.read();
  const shownCols = sample(cols, limit);
  return sample(rows, limit).map((row) =>
    shownCols.map((col) => {
      if (row === undefined || col === undefined) return GAP;
      if (!localRows.has(row) || !localCols.has(col)) return undefined;
      const value = values[localRows.indexOf(row) * localCols.size + localCols.indexOf(col)];
      return Bun.inspect(value, { compact: true, colors: false });
    }),
  );
}

function render(layout: Layout, cells: readonly (readonly (string | undefined)[])[]): string {
  if (layout.dimensions === 1) return `[${cells[0]?.join(", ") ?? ""}]`;
  const widths = cells[0]?.map((_, col) => cells.reduce((most, row) => Math.max(most, row[col]!.length), 0)) ?? [];
  const lines = cells.map((row) => `[${row.map((cell, col) => cell!.padStart(widths[col]!)).join(" ")}]`);
  return lines.join("\n") || "[]";
}

export async function showStore<T>(store: Store<T>, options: ShowOptions = {}): Promise<void> {
  checkOptions("show", options, ["label", "limit", "parts"]);
  const limit = options.limit === Infinity ? Infinity : checkInteger("show: limit", options.limit ?? 20, 1);
  const byPart = checkFlag("show: parts", options.parts);
  const { layout } = store;
  await collective("show", { reads: [store], detail: `limit ${limit}, parts ${byPart}` }, async (gang) => {
    const showParts = async () => {
      const all = await gang.gather(render(layout, cellsOf(store, layout.localRows, layout.localCols, limit)));
      return all?.map((text, rank) => `rank ${rank}:\n${text}`).join("\n");
    };
    const showWhole = async () => {
      const own = cellsOf(store, range(0, layout.rows.length), range(0, layout.cols.length), limit);
      const cells = await gang.reduce(own, (a, b) => a.map((row, i) => row.map((cell, j) => cell ?? b[i]![j])));
      return cells && render(layout, cells);
    };
    const text = await (byPart ? showParts() : showWhole());
    store.gang.print(options.label === undefined ? text : `${options.label}\n${text}`);
  });
}
