import type { Team } from "../../../actors/team/team";
import type { Column } from "./manifest";
import { readColumn, stretchesOf } from "./read-column";
import { ColumnWriter, type Destination } from "./write-column";

const WRITTEN_AT_ONCE = 2 ** 17;
const READ_AT_ONCE = 2 ** 21;

/** The entries of a sparse matrix, or the edges of a graph, in no order. */
export interface Triples {
  readonly rows: Column;
  readonly cols: Column;
  readonly values: Column | null;
}

type Add = (row: number, col: number, value: number) => void;

/** Collective. Writes what `visit` adds, as it comes. */
export async function writeTriples(team: Team, to: Destination, hasValues: boolean, visit: (add: Add) => void) {
  using rowWriter = new ColumnWriter(team, to, "rows", Int32Array);
  using colWriter = new ColumnWriter(team, to, "cols", Int32Array);
  using valueWriter = new ColumnWriter(team, to, "values", Float64Array);
  const [rows, cols] = [new Int32Array(WRITTEN_AT_ONCE), new Int32Array(WRITTEN_AT_ONCE)];
  const values = new Float64Array(WRITTEN_AT_ONCE);
  let count = 0;
  const flush = () => {
    rowWriter.append(rows.subarray(0, count));
    colWriter.append(cols.subarray(0, count));
    if (hasValues) valueWriter.append(values.subarray(0, count));
    count = 0;
  };
  visit((row, col, value) => {
    rows[count] = row;
    cols[count] = col;
    values[count] = value;
    if (++count === WRITTEN_AT_ONCE) flush();
  });
  flush();
  const indices = { rows: await rowWriter.finish(), cols: await colWriter.finish() };
  return { ...indices, values: hasValues ? await valueWriter.finish() : null } satisfies Triples;
}

/** Local. This location's even share, some at a time. */
export function* readTriples(folder: string, { rows, cols, values }: Triples, team: Team) {
  for (const stretch of stretchesOf(rows, team, READ_AT_ONCE)) {
    yield {
      rows: readColumn<Int32Array>(folder, rows, stretch),
      cols: readColumn<Int32Array>(folder, cols, stretch),
      values: values && readColumn<Float64Array>(folder, values, stretch),
    };
  }
}
