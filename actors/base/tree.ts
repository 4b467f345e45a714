const FAN_IN = 4;

/** The tree over a gang's ranks along which releases, alarms and results travel. Rank 0 is its root. */
export const parentOf = (rank: number): number => Math.floor((rank - 1) / FAN_IN);

export function childrenOf(rank: number, size: number): number[] {
  const first = rank * FAN_IN + 1;
  return Array.from({ length: Math.max(0, Math.min(FAN_IN, size - first)) }, (_, child) => first + child);
}
