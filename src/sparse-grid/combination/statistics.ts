import { keyOf } from "./level";

export interface LevelStatistics {
  readonly level: readonly number[];
  /** Counted from 0. The levels of one round were evaluated together. */
  readonly round: number;
  /** The points of its full grid. */
  readonly points: number;
  /** Those of them that no lower level has. */
  readonly newPoints: number;
  /** What it added to the integral. */
  readonly difference: number;
  readonly norm: number;
  /** What it was chosen with, if it was added adaptively. */
  readonly priority: number | undefined;
  /** The factor of its full grid in the combination, with the levels as they are now. */
  readonly coefficient: number;
}

export function withCoefficients(added: readonly Omit<LevelStatistics, "coefficient">[]): LevelStatistics[] {
  // A level's coefficient is the mixed forward difference of the set's indicator: one subtraction per axis.
  let coefficients = new Map(added.map(({ level }) => [keyOf(level), 1]));
  for (const k of added[0]?.level.keys() ?? []) {
    const before = coefficients;
    coefficients = new Map(before);
    for (const { level } of added) {
      if (level[k] === 0) continue;
      const below = keyOf(level.with(k, level[k]! - 1));
      coefficients.set(below, before.get(below)! - before.get(keyOf(level))!);
    }
  }
  return added.map((entry) => ({
    ...entry,
    level: [...entry.level],
    coefficient: coefficients.get(keyOf(entry.level))!,
  }));
}

export function formatStatistics(statistics: readonly LevelStatistics[]): string {
  const header = ["level", "round", "new points", "coefficient", "difference"];
  const rows = statistics.map(({ level, round, newPoints, coefficient, difference }) =>
    [`(${level.join(", ")})`, round, newPoints, coefficient, difference.toExponential(3)].map(String),
  );
  const widths = header.map((title, column) =>
    rows.reduce((most, row) => Math.max(most, row[column]!.length), title.length),
  );
  const pad = (cell: string, column: number) =>
    column === 0 ? cell.padEnd(widths[0]!) : cell.padStart(widths[column]!);
  return [header, ...rows].map((row) => row.map(pad).join("  ")).join("\n");
}
