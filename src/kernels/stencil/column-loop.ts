import type { ColumnSums } from "../compile/column-sums";

/** Columns are summed in groups of this many, so the loop may read this far before and after the cells that it needs. */
export const OVERRUN = 16;

/** The cells of a row that are computed at once, so that their sums stay in the first-level cache. */
const STRETCH = 512;
/** The doubles in a vector, and in a cache line. */
const LINE = 8;

/**
 * The C that sums the columns for up to `run` cells of a row, and cuts `run` to those. `f1`, `f2` and so on are the
 * sums, and take `args` for the column `x`. `readers` are what the rest of the kernel gets for the cell `x`.
 *
 * This loop needs nothing from main memory, so it meanwhile fetches the `nextRows` that the other loop will read and
 * write. That made a 27-point pass a sixth faster.
 */
export function columnLoop(
  { sums, reach }: ColumnSums,
  step: number,
  args: readonly string[],
  nextRows: readonly { address: string; step: number }[],
): { text: string; readers: string[] } {
  const lead = Math.ceil(reach / LINE) * LINE;
  const each = (write: (k: number) => string) => sums.map((_, k) => write(k)).join("\n");
  const fetches = nextRows.flatMap((row) =>
    Array.from(
      { length: OVERRUN / step / LINE },
      (_, line) => `__builtin_prefetch(${row.address} + (first / ${step} + ${line * LINE}) * ${row.step});`,
    ),
  );
  const text = `if (run > ${STRETCH}) run = ${STRETCH};
${each((k) => `double sums${k}[${STRETCH * step + 2 * lead + OVERRUN}] __attribute__((aligned(64)));`)}
for (int64_t first = ${-lead}; first <= (run - 1) * ${step} + ${reach}; first += ${OVERRUN}) {
  ${fetches.join("\n")}
  PG_INDEPENDENT PG_KEEP_LOOP for (int64_t lane = 0; lane < ${OVERRUN}; lane++) {
    const int64_t x = first + lane;
    ${each((k) => `const double sum${k} = f${k + 1}(${args.join(", ")});`)}
    ${each((k) => `sums${k}[${lead} + x] = sum${k};`)}
  }
}`;
  return { text, readers: sums.map((_, k) => `sums${k} + ${lead} + x * ${step}`) };
}
