/** A window on a row-major array: entry (i, j) is `data[offset + i * stride + j]`. */
export interface Block {
  readonly data: Float64Array;
  readonly offset: number;
  readonly rows: number;
  readonly cols: number;
  readonly stride: number;
}

/** Below this row length a loop beats making a subarray for each row. */
const SHORT_ROW = 32;

/** A block with no gaps between its rows, over `data` or over new zeros. */
export function denseBlock(rows: number, cols: number, data: Float64Array = new Float64Array(rows * cols)): Block {
  return { data, offset: 0, rows, cols, stride: cols };
}

export function subBlock(block: Block, row: number, col: number, rows: number, cols: number): Block {
  return { data: block.data, offset: block.offset + row * block.stride + col, rows, cols, stride: block.stride };
}

export function rowRange(block: Block, from: number, to = block.rows): Block {
  return subBlock(block, from, 0, to - from, block.cols);
}

export function colRange(block: Block, from: number, to = block.cols): Block {
  return subBlock(block, 0, from, block.rows, to - from);
}

export function copyBlock(source: Block, target: Block): void {
  const { rows, cols, data: from } = source;
  const to = target.data;
  if (source.stride === cols && target.stride === cols) {
    if (rows * cols > 0) to.set(from.subarray(source.offset, source.offset + rows * cols), target.offset);
    return;
  }
  for (let i = 0; i < rows; i++) {
    const read = source.offset + i * source.stride;
    const write = target.offset + i * target.stride;
    if (cols >= SHORT_ROW) to.set(from.subarray(read, read + cols), write);
    else for (let j = 0; j < cols; j++) to[write + j] = from[read + j]!;
  }
}

/** As in the BLAS, a factor of 0 clears the block whatever it held, NaN included. */
export function scaleBlock({ data, offset, rows, cols, stride }: Block, factor: number): void {
  if (factor === 1) return;
  for (let i = 0; i < rows; i++) {
    const start = offset + i * stride;
    if (factor === 0) data.fill(0, start, start + cols);
    else for (let at = start; at < start + cols; at++) data[at]! *= factor;
  }
}

export function swapRows({ data, offset, cols, stride }: Block, first: number, second: number): void {
  const a = offset + first * stride;
  const b = offset + second * stride;
  for (let j = 0; j < cols; j++) {
    const kept = data[a + j]!;
    data[a + j] = data[b + j]!;
    data[b + j] = kept;
  }
}
