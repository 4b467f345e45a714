/** Copies lines between a block and the strips in which they are transformed. */
import { compileLibrary, compilerSetting } from "../compile/library";
import { copierFor, type Strides } from "../rectangles";

export type Copy = (
  target: Float64Array,
  to: Strides,
  source: Float64Array,
  from: Strides,
  rows: number,
  cols: number,
) => void;

/** The source's columns are adjacent. So are the target's, or else its rows are, which makes a transpose. */
const SOURCE = `typedef double four __attribute__((vector_size(32), aligned(8)));
#ifdef __clang__
#define PICK(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
typedef long long places __attribute__((vector_size(32)));
#define PICK(a, b, ...) __builtin_shuffle(a, b, (places){__VA_ARGS__})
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

static inline void turnTile(double *to, long toStep, const double *from, long fromStep) {
  four a = *(four *)from, b = *(four *)(from + fromStep), c = *(four *)(from + 2 * fromStep), d = *(four *)(from + 3 * fromStep);
  four abEven = PICK(a, b, 0, 4, 2, 6), abOdd = PICK(a, b, 1, 5, 3, 7);
  four cdEven = PICK(c, d, 0, 4, 2, 6), cdOdd = PICK(c, d, 1, 5, 3, 7);
  *(four *)to = PICK(abEven, cdEven, 0, 1, 4, 5);
  *(four *)(to + toStep) = PICK(abOdd, cdOdd, 0, 1, 4, 5);
  *(four *)(to + 2 * toStep) = PICK(abEven, cdEven, 2, 3, 6, 7);
  *(four *)(to + 3 * toStep) = PICK(abOdd, cdOdd, 2, 3, 6, 7);
}

static void transpose(double *restrict to, long toStep, const double *restrict from, long fromStep, int rows, int cols) {
  int tiledRows = rows & ~3, tiledCols = cols & ~3;
  /* The next call is for the lines that follow on the longer side, which are fetched meanwhile. */
  const double *next = rows < cols ? from + rows * fromStep : to + cols * toStep;
  for (int row = 0; row < tiledRows; row += 4)
    for (int col = 0; col < tiledCols; col += 4, next += 16) {
      __builtin_prefetch(next, 0, 2);
      __builtin_prefetch(next + 8, 0, 2);
      turnTile(to + col * toStep + row, toStep, from + row * fromStep + col, fromStep);
    }
  for (int row = tiledCols < cols ? 0 : tiledRows; row < rows; row++)
    for (int col = row < tiledRows ? tiledCols : 0; col < cols; col++) to[col * toStep + row] = from[row * fromStep + col];
}

void copy(double *to, int toAt, int toRowStep, int toColStep, const double *from, int fromAt, int fromStep, int rows, int cols) {
  if (toColStep == 1) copyRows(to + toAt, toRowStep, from + fromAt, fromStep, rows, cols);
  else transpose(to + toAt, toColStep, from + fromAt, fromStep, rows, cols);
}`;
const SYMBOLS = { copy: { args: ["ptr", "i32", "i32", "i32", "ptr", "i32", "i32", "i32", "i32"] } } as const;

function build(): Copy {
  const native = compileLibrary(SOURCE, SYMBOLS, { quiet: true });
  if (native === undefined) return copierFor(new Float64Array(), new Float64Array());
  return (target, to, source, from, rows, cols) =>
    native.copy(target, to.at, to.rowStep, to.colStep, source, from.at, from.rowStep, rows, cols);
}

// Compiled code, not runtime state: simulated locations may share it.
const copies = new Map<string, Copy>();

/** The copy needs `from.colStep` to be 1, and `to.colStep` or `to.rowStep` too. */
export const lineCopier = (): Copy => copies.getOrInsertComputed(compilerSetting(), build);
