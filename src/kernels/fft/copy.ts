/** Copies lines between a block and the strips in which they are transformed. */
import { compileLibrary, compilerSetting } from "../compile/library";
import { copierFor } from "../rectangles";
import type { Strip } from "./pass";

/** Copies `rows` x `cols` points of `from`. Each strip is taken to start so many points after its `at`. */
type Copy = (to: Strip, toOffset: number, from: Strip, fromOffset: number, rows: number, cols: number) => void;

export interface LineCopier {
  readonly rows: Copy;
  /** The rows become columns. */
  readonly transposed: Copy;
}

const SOURCE = `#ifdef __AVX512F__
#define TILE 8
#else
#define TILE 4
#endif
typedef double vector __attribute__((vector_size(8 * TILE), aligned(8)));
#ifdef __clang__
#define PICK(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
typedef long long places __attribute__((vector_size(8 * TILE)));
#define PICK(a, b, ...) __builtin_shuffle(a, b, (places){__VA_ARGS__})
#endif
#if TILE == 8
#define EVENS 0, 2, 4, 6, 8, 10, 12, 14
#define ODDS 1, 3, 5, 7, 9, 11, 13, 15
#else
#define EVENS 0, 2, 4, 6
#define ODDS 1, 3, 5, 7
#endif
/* The processor does not foresee a jump to the next row, so rows are asked for this far ahead. */
enum { AHEAD = 4 };

static void copyRows(double *restrict to, long toStep, const double *restrict from, long fromStep, int rows, int cols) {
  for (int row = 0; row < rows; row++, to += toStep, from += fromStep) {
    int col = 0;
    for (; col + 8 <= cols; col += 8) {
      __builtin_prefetch(from + AHEAD * fromStep + col);
      __builtin_prefetch(to + AHEAD * toStep + col, 1);
      __builtin_memcpy(to + col, from + col, 64);
    }
    for (; col < cols; col++) to[col] = from[col];
  }
}

/* Each step parts the even elements from the odd ones, and log2(TILE) such steps transpose a tile. */
static inline void turnTile(double *to, long toStep, const double *from, long fromStep) {
  vector rows[TILE], parted[TILE];
  for (int k = 0; k < TILE; k++) rows[k] = *(vector *)(from + k * fromStep);
  for (int step = 1; step < TILE; step *= 2) {
    for (int k = 0; k < TILE / 2; k++) {
      parted[k] = PICK(rows[2 * k], rows[2 * k + 1], EVENS);
      parted[k + TILE / 2] = PICK(rows[2 * k], rows[2 * k + 1], ODDS);
    }
    for (int k = 0; k < TILE; k++) rows[k] = parted[k];
  }
  for (int k = 0; k < TILE; k++) *(vector *)(to + k * toStep) = rows[k];
}

static void transpose(double *restrict to, long toStep, const double *restrict from, long fromStep, int rows, int cols) {
  int tiledRows = rows - rows % TILE, tiledCols = cols - cols % TILE;
  /* Fetches the lines of the block that the next call will read, or write. The block is the side with the long rows. */
  const double *next = rows < cols ? from + rows * fromStep : to + cols * toStep;
  for (int row = 0; row < tiledRows; row += TILE)
    for (int col = 0; col < tiledCols; col += TILE) {
      for (int k = 0; k < TILE * TILE; k += 8, next += 8) __builtin_prefetch(next, 0, 2);
      turnTile(to + col * toStep + row, toStep, from + row * fromStep + col, fromStep);
    }
  for (int row = tiledCols < cols ? 0 : tiledRows; row < rows; row++)
    for (int col = row < tiledRows ? tiledCols : 0; col < cols; col++) to[col * toStep + row] = from[row * fromStep + col];
}

void copy(double *toRe, double *toIm, int toAt, int toStep, const double *fromRe, const double *fromIm, int fromAt, int fromStep,
          int rows, int cols, int transposes) {
  (transposes ? transpose : copyRows)(toRe + toAt, toStep, fromRe + fromAt, fromStep, rows, cols);
  (transposes ? transpose : copyRows)(toIm + toAt, toStep, fromIm + fromAt, fromStep, rows, cols);
}`;
const STRIP = ["ptr", "ptr", "i32", "i32"] as const;
const SYMBOLS = { copy: { args: [...STRIP, ...STRIP, "i32", "i32", "i32"] } } as const;

function copyOf(transposes: 0 | 1): Copy {
  const native = compileLibrary(SOURCE, SYMBOLS, { quiet: true });
  if (native !== undefined) {
    return (to, toOffset, from, fromOffset, rows, cols) =>
      native.copy(
        to.re,
        to.im,
        to.at + toOffset,
        to.step,
        from.re,
        from.im,
        from.at + fromOffset,
        from.step,
        rows,
        cols,
        transposes,
      );
  }
  const copy = copierFor(new Float64Array(), new Float64Array());
  return (to, toOffset, from, fromOffset, rows, cols) => {
    const target = { at: to.at + toOffset, rowStep: transposes ? 1 : to.step, colStep: transposes ? to.step : 1 };
    const source = { at: from.at + fromOffset, rowStep: from.step, colStep: 1 };
    copy(to.re, target, from.re, source, rows, cols);
    copy(to.im, target, from.im, source, rows, cols);
  };
}

// Compiled code, not runtime state: simulated locations may share it.
const copiers = new Map<string, LineCopier>();

export const lineCopier = (): LineCopier =>
  copiers.getOrInsertComputed(compilerSetting(), () => ({ rows: copyOf(0), transposed: copyOf(1) }));
