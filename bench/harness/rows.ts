/** A bound on the row's ratio, or on our own figure when the row has no peer. "30 times faster" is `atMost: 1 / 30`. */
export interface Target {
  atMost: number;
}

export interface Row {
  /** Unique in its suite, together with the peer's name. */
  name: string;
  /** A unit that ends in "/s" marks a rate, of which more is better. Any other is a cost. */
  unit: string;
  ours: number;
  /** Our figure for the first call of a process, where `ours` is for warm code. */
  first?: number;
  peer?: { name: string; value: number; first?: number };
  target?: Target;
  note?: string;
}

export const COLUMNS = [
  "Measure",
  "paragang",
  "First call",
  "Peer",
  "Peer's figure",
  "Ratio",
  "Target",
  "Note",
] as const;

/** A row's text, by column. */
export type Cells = Record<(typeof COLUMNS)[number], string>;

/** Three significant digits, with no exponent for the sizes that benchmarks produce. */
export function figure(value: number): string {
  return value.toLocaleString("en-US", Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : SIGNIFICANT);
}
const SIGNIFICANT = { maximumSignificantDigits: 3 };

const isRate = ({ unit }: Row) => unit.endsWith("/s");

/** The number that a target bounds: our cost over the peer's, or our cost alone. A rate's cost is its inverse. */
function judged(row: Row): number {
  const { ours, peer } = row;
  if (!peer) return ours;
  return isRate(row) ? peer.value / ours : ours / peer.value;
}

/** Undefined for a row with no target. */
export const isMet = (row: Row): boolean | undefined => (row.target ? judged(row) <= row.target.atMost : undefined);

function checkRow(row: Row): void {
  const { name, ours, peer, target } = row;
  const figures = [ours, row.first ?? 0, peer ? peer.value : 0, peer?.first ?? 0];
  if (!figures.every(Number.isFinite)) {
    throw new Error(`the row "${name}" has no finite figure: ours is ${ours}, the peer's is ${peer?.value}`);
  }
  if (!target) return;
  if (!Number.isFinite(target.atMost)) throw new Error(`the target of the row "${name}" must be { atMost: a number }`);
  if (isRate(row) && !peer) throw new Error(`the row "${name}" is a rate, so its target needs a peer`);
}

export function cellsOf(row: Row): Cells {
  checkRow(row);
  const { unit, peer, target } = row;
  const inUnit = (value?: number) => (value === undefined ? "" : `${figure(value)} ${unit}`);
  const peersFirst = peer?.first === undefined ? "" : ` (first call: ${inUnit(peer.first)})`;
  const bound = target && (peer ? `${figure(target.atMost)} x` : inUnit(target.atMost));
  return {
    Measure: row.name,
    paragang: inUnit(row.ours),
    "First call": inUnit(row.first),
    Peer: peer?.name ?? "",
    "Peer's figure": inUnit(peer?.value) + peersFirst,
    Ratio: peer ? `${figure(judged(row))} x` : "",
    Target: bound ? `≤ ${bound}: ${isMet(row) ? "met" : "NOT MET"}` : "",
    Note: row.note ?? "",
  };
}

/** One line for the terminal. */
export function describeRow(row: Row): string {
  const cells = cellsOf(row);
  const parts = [
    `${cells.Measure}: ${cells.paragang}${cells["First call"] && ` (first call: ${cells["First call"]})`}`,
    cells.Peer && `${cells.Peer} ${cells["Peer's figure"]}`,
    cells.Ratio,
    cells.Target && `target ${cells.Target}`,
    cells.Note,
  ];
  return parts.filter(Boolean).join("  |  ");
}
