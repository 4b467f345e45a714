import { spmd } from "paragang";
import { type Farm, runFarm } from "paragang/paragraph";
import { parseCommandLine, refuse } from "./command-line/parse";

const USAGE = `Usage: bun examples/unbalanced-farm.ts [--queens N]

Counts the ways to place N queens (13 by default, at most 20) that do not attack each other. The search starts as
one item on one location, and its branches differ widely in size. Prints how work stealing spread them.`;

const { values, positionals } = parseCommandLine(USAGE, { queens: { type: "string", default: "13" } });
if (positionals.length > 0) refuse(USAGE, `Unexpected argument "${positionals[0]}"`);
const queens = Number(values.queens);
if (!Number.isInteger(queens) || queens < 1 || queens > 20)
  refuse(USAGE, `--queens is out of range; got "${values.queens}"`);

/** The squares of the next row that are attacked along a column and along each diagonal, one bit each. */
type Board = { row: number; columns: number; left: number; right: number };

const FULL_ROW = 2 ** queens - 1;
/** Below this row an item is searched in place: smaller items would cost more to queue than to solve. */
const SPLIT_ROWS = 3;

function countFrom(columns: number, left: number, right: number): number {
  if (columns === FULL_ROW) return 1;
  let count = 0;
  for (let free = FULL_ROW & ~(columns | left | right); free !== 0; free &= free - 1) {
    const queen = free & -free;
    count += countFrom(columns | queen, (left | queen) << 1, (right | queen) >> 1);
  }
  return count;
}

function search({ row, columns, left, right }: Board, farm: Farm<Board>): number {
  if (row === Math.min(SPLIT_ROWS, queens)) return countFrom(columns, left, right);
  for (let free = FULL_ROW & ~(columns | left | right); free !== 0; free &= free - 1) {
    const queen = free & -free;
    farm.add({ row: row + 1, columns: columns | queen, left: (left | queen) << 1, right: (right | queen) >> 1 });
  }
  return 0;
}

const { solutions, itemsByRank } = await spmd(async (gang) => {
  let items = 0;
  function work(board: Board, farm: Farm<Board>): number {
    items++;
    return search(board, farm);
  }
  const seeds = gang.rank === 0 ? [{ row: 0, columns: 0, left: 0, right: 0 }] : [];
  const total = await runFarm(gang, seeds, work, { combine: (a, b) => a + b, initial: 0 });
  return { solutions: total, itemsByRank: await gang.allGather(items) };
});

console.log(`${solutions} solutions for ${queens} queens`);
console.log(`items by rank: ${itemsByRank.join(", ")}`);
