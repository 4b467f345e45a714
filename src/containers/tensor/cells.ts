import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Pair } from "../../partition/grid";
import { flatten } from "../../partition/product";
import type { Layout } from "../core/layout";

function rowAndColumn(index: readonly unknown[], lengths: readonly number[]): Pair | undefined {
  const isInside = (i: unknown, axis: number) =>
    Number.isInteger(i) && (i as number) >= 0 && (i as number) < lengths[axis]!;
  if (index.length !== lengths.length || !index.every(isInside)) return undefined;
  return [flatten(index as number[], lengths.slice(0, -1)), index.at(-1) as number];
}

const listed = (index: readonly unknown[]) => `(${index.map(show).join(", ")})`;

/** The row and column that a tensor's layout gives an element. */
export function cellOf(call: string, { lengths }: Layout, index: readonly unknown[]): Pair {
  const cell = rowAndColumn(index, lengths);
  if (cell !== undefined) return cell;
  throw new ArgumentError(`${call}: index ${listed(index)} is outside a tensor of shape [${lengths.join(", ")}]`);
}

/** The same for a position in this location's block. */
export function localCellOf(call: string, { localAxes, rank }: Layout, position: readonly unknown[]): Pair {
  const counts = localAxes.map(({ size }) => size);
  const cell = rowAndColumn(position, counts);
  if (cell !== undefined) return cell;
  throw new ArgumentError(
    `${call}: position ${listed(position)} is outside the ${counts.join(" x ")} block of rank ${rank}`,
  );
}
