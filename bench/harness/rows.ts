/**
 * `atMost` and `atLeast` bound ours / peer, or our own figure when the row has no peer.
 * `timesFaster` is for times: peer / ours must reach it.
 */
export type Target = { atMost: number } | { atLeast: number } | { timesFaster: number };

export interface Row {
  /** Unique in its suite, together with the peer's name. */
  name: string;
  unit: string;
  ours: number;
  peer?: { name: string; value: number };
  target?: Target;
  note?: string;
}

export const COLUMNS = ["Measure", "paragang", "Peer", "Peer's figure", "Ratio", "Target", "Verdict", "Note"];

/** Three significant digits, with no exponent for the sizes that benchmarks produce. */
export function figure(value: number): string {
  return value.toLocaleString("en-US", Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : SIGNIFICANT);
}
const SIGNIFICANT = { maximumSignificantDigits: 3 };

/** The number that the row's target bounds. */
function judged({ ours, peer, target }: Row): number {
  if (!peer) return ours;
  return target && "timesFaster" in target ? peer.value / ours : ours / peer.value;
}

/** Undefined for a row with no target. */
export function isMet(row: Row): boolean | undefined {
  const { target } = row;
  if (!target) return undefined;
  if ("atMost" in target) return judged(row) <= target.atMost;
  return judged(row) >= ("atLeast" in target ? target.atLeast : target.timesFaster);
}

function describeTarget({ target, peer, unit }: Row): string {
  if (!target) return "";
  if ("timesFaster" in target) return `${target.timesFaster} x faster`;
  const bound = "atMost" in target ? `at most ${target.atMost}` : `at least ${target.atLeast}`;
  return `${bound} ${peer ? "x" : unit}`;
}

/** The row's text under each of `COLUMNS`. */
export function cellsOf(row: Row): string[] {
  const { name, unit, ours, peer, target } = row;
  if (!Number.isFinite(ours) || (peer && !Number.isFinite(peer.value))) {
    throw new Error(`the row "${name}" has no finite figure: ours is ${ours}, the peer's is ${peer?.value}`);
  }
  const isSpeedUp = target !== undefined && "timesFaster" in target;
  if (isSpeedUp && !peer) throw new Error(`the row "${name}" has a timesFaster target but no peer`);
  const met = isMet(row);
  return [
    name,
    `${figure(ours)} ${unit}`,
    peer?.name ?? "",
    peer ? `${figure(peer.value)} ${unit}` : "",
    peer ? `${figure(judged(row))} x${isSpeedUp ? " faster" : ""}` : "",
    describeTarget(row),
    met === undefined ? "" : met ? "met" : "NOT MET",
    row.note ?? "",
  ];
}

/** One line for the terminal. */
export function describeRow(row: Row): string {
  const [name, ours, peer, theirs, ratio, target, verdict, note] = cellsOf(row);
  const parts = [peer && `${peer} ${theirs}`, ratio, target && `target ${target}: ${verdict}`, note];
  return [`${name}: ${ours}`, ...parts.filter(Boolean)].join("  |  ");
}
