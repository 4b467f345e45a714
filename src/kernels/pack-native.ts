/** Packs and unpacks a selection of a large typed array in C, which can fetch distant rows before it needs them. */
import { isTypedArray, type TypedArray } from "../../actors/base/typed-array";
import { compileLibrary, compilerSetting } from "./compile/library";
import type { Elements } from "./elements";
import { pack, type Selection, unpack } from "./rectangles";

/** A smaller array is probably in the cache, and not worth loading a library for. */
const LEAST_BYTES = 2 ** 22;

const SOURCE = `/* The processor does not foresee a jump to the next row, so rows are asked for this far ahead. */
enum { AHEAD = 4, LONG_RUN = 65536 };
#define EACH(type) for (long k = 0; k < count; k++) ((type *)to)[k * toStep] = ((const type *)from)[k * fromStep]; break

static inline void copyElements(char *to, long toStep, const char *from, long fromStep, long count, int size) {
  switch (size) {
    case 8: EACH(long long);
    case 4: EACH(int);
    case 2: EACH(short);
    default: EACH(char);
  }
}

/* Each run of columns is three numbers: its first column, its count and its step. */
__attribute__((optimize("no-tree-vectorize", "no-tree-loop-distribute-patterns")))
void move(char *block, double width, const unsigned *rows, int rowCount, const unsigned *runs, int runCount,
          char *dense, int size, int packs) {
  long rowBytes = (long)width * size;
  /* One long row is far enough ahead. */
  int lead = runs[1] * size > 2048 ? 1 : AHEAD;
  for (int r = 0; r < rowCount; r++) {
    long ahead = (long)(rows[r + lead < rowCount ? r + lead : r] - rows[r]) * rowBytes;
    for (const unsigned *run = runs; run < runs + 3 * runCount; run += 3) {
      char *place = block + rows[r] * rowBytes + (long)run[0] * size;
      char *to = packs ? dense : place, *from = packs ? place : dense;
      long bytes = (long)run[1] * size, step = run[2], done = 0;
      dense += bytes;
      if (step == 1 && bytes >= LONG_RUN) {
        __builtin_memcpy(to, from, bytes);
        continue;
      }
      for (; step == 1 && done + 64 <= bytes; done += 64) {
        __builtin_prefetch(place + ahead + done);
        __builtin_memcpy(to + done, from + done, 64);
      }
      if (done == bytes) continue;
      __builtin_prefetch(place + ahead + done);
      copyElements(to + done, packs ? 1 : step, from + done, packs ? step : 1, run[1] - (done >> __builtin_ctz(size)), size);
    }
  }
}`;
const SYMBOLS = { move: { args: ["ptr", "f64", "ptr", "i32", "ptr", "i32", "ptr", "i32", "i32"] } } as const;

const build = () => compileLibrary(SOURCE, SYMBOLS, { quiet: true });

// Compiled code, and tables that no call leaves anything in: simulated locations may share them.
const libraries = new Map<string, ReturnType<typeof build>>();
let rowTable = new Uint32Array(0);
let runTable = new Uint32Array(0);

/** Writes the runs of `cols` to `runTable`, and gives their number. */
function listRuns(cols: Selection["cols"]): number {
  if (runTable.length < 3 * cols.size) runTable = new Uint32Array(3 * cols.size);
  const table = runTable;
  let at = 0;
  cols.forEachRun((_offset, count, first, step) => {
    table[at++] = first;
    table[at++] = count;
    table[at++] = step;
  });
  return at / 3;
}

/** False if it is left to JavaScript. */
function move(block: Elements<unknown>, { rows, cols, width }: Selection, dense: Elements<unknown>, packs: 0 | 1) {
  if (!isTypedArray(block) || block.byteLength < LEAST_BYTES) return false;
  const native = libraries.getOrInsertComputed(compilerSetting(), build);
  if (native === undefined) return false;
  if (rowTable.length < rows.size) rowTable = new Uint32Array(rows.size);
  const table = rowTable;
  rows.forEachRun((offset, count, first, step) => {
    for (let k = 0; k < count; k++) table[offset + k] = first + k * step;
  });
  const runs = listRuns(cols);
  const size = block.BYTES_PER_ELEMENT;
  native.move(block as never, width, table, rows.size, runTable, runs, dense as TypedArray as never, size, packs);
  return true;
}

/** As `pack`, for a selection that is not empty and fits the cache. `dense` has the type of `block`. */
export function packParcel<T>(block: Elements<T>, selection: Selection, dense: Elements<T>): Elements<T> {
  return move(block, selection, dense, 1) ? dense : pack(block, selection, dense);
}

/** The reverse of `packParcel`. */
export function unpackParcel<T>(block: Elements<T>, selection: Selection, dense: Elements<T>): void {
  if (!move(block, selection, dense, 0)) unpack(block, selection, dense);
}
