import { isNumeric } from "../csv/cells";
import { rolesOf } from "./column-names";
import type { EdgeFileOptions } from "./edge-file";
import type { Head } from "./head";

/** Whether every line has tabs and some names have spaces. In `a b<tab>0.5` on every line, the space separates. */
export function separatesByTabs({ lines }: Head): boolean {
  const rows = lines.map((line) => line.split(/\s*\t\s*/));
  const isPairWithWeight = ([first, second]: string[]) => /^\S+ +\S+$/.test(first!) && !Number.isNaN(Number(second));
  const hasSpacedName = (cells: string[]) =>
    cells.some((cell) => cell.includes(" ") && /^[^{#].*[^\d\s.+-]|^\D/.test(cell));
  const startsWithIntegers = lines.every((line) => /^\d+\s+\d+(\s|$)/.test(line));
  return (
    !startsWithIntegers &&
    rows.every((cells) => cells.length > 1) &&
    rows.some((cells, at) =>
      hasSpacedName(at === 0 ? cells.filter((cell) => !/^[{#]/.test(cell)) : cells.slice(0, 2)),
    ) &&
    !rows.every(isPairWithWeight)
  );
}

/** The words of the first lines, up to a remark or NetworkX's `{...}` after the first two. */
export function wordsOfHead({ lines }: Head, usesTabs: boolean): string[][] {
  return lines.map((line) => {
    const words = line.split(usesTabs ? /\s*\t\s*/ : /\s+/);
    const end = words.findIndex((word, at) => at >= 2 && /^[{#%]/.test(word));
    return end < 0 ? words : words.slice(0, end);
  });
}

/** Whether the first line names the columns: `"guessed"` if only its place and its words suggest so. */
export function findWordHeader([first = [], ...rest]: string[][], options: EdgeFileOptions): boolean | "guessed" {
  const isByName = Object.values(options.columns ?? {}).some((column) => typeof column === "string");
  if (options.header !== undefined || isByName) return options.header ?? true;
  const { recognised, paired, source, target } = rolesOf(first);
  const stem = first[source]?.replace(/.$/, "") ?? "";
  const isAnId = (word: string) => word === first[source] || word === first[target];
  const isNumbered = (word: string) => stem !== "" && word.startsWith(stem) && /^\d+$/.test(word.slice(stem.length));
  // `node1 node2` above `node2 node3` is an edge.
  const recurs = rest.some((words) => words.slice(0, 2).some((word) => isAnId(word) || isNumbered(word)));
  if (recognised && !(paired && recurs)) return true;
  if (recurs || rest.length === 0 || first.some(isNumeric) || first.length !== rest[0]!.length) return false;
  const headsNumbers = [...first.keys()].filter((column) => rest.every((words) => isNumeric(words[column] ?? "")));
  if (headsNumbers.length > 0) return paired || first.length > 2 || "guessed";
  return paired && stem !== "" && "guessed";
}

/** The edge count that a first line such as `VERTICES EDGES` or `ROWS COLUMNS ENTRIES` would state, if it may be one. */
export function countInFirstLine([first = [], ...rest]: string[][]): number | undefined {
  const isCounts = first.length <= 3 && first.every((word) => /^\d+$/.test(word));
  const count = Number(first.at(-1));
  const fitsIds = rest.every((words) =>
    words.slice(0, 2).every((word) => Number(word) <= Math.max(...first.slice(0, -1).map(Number))),
  );
  return isCounts && count > 1 && fitsIds ? count : undefined;
}
