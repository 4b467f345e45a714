import { type Binding, declare, pass } from "./bindings";
import { forItemsWithin, type ProgramText } from "./program";
import type { Reach } from "./rectangle";
import type { DeviceFunction } from "./signature";

export interface StencilTypes {
  readonly input: string;
  readonly output: string;
  readonly dimensions: number;
}

/**
 * The Window that a stencil function gets, and `at`, which reads from it. Inside a piece a read is one load. Near the
 * edge it may fall outside the container, and is then padded, or on the frame. The frame is a buffer that holds the
 * neighbours' cells above, below, left and right of the piece, in that order.
 */
export function windowSource({ input, dimensions }: StencilTypes, { rows, cols }: Reach): string {
  const offsets = dimensions === 1 ? "int pg_right" : "int pg_down, int pg_right";
  return `
typedef struct {
  __global const ${input}* pg_piece;
  __global const ${input}* pg_frame;
  __global int* pg_fault;
  long pg_i, pg_j;
  int pg_height, pg_width, pg_near_edge, pg_pads;
  int pg_top, pg_bottom, pg_left, pg_right;
  ${input} pg_padding;
} Window;

${input} pg_read_near_edge(Window w, int i, int j) {
  int row = clamp(i, w.pg_top, w.pg_bottom), col = clamp(j, w.pg_left, w.pg_right);
  if (w.pg_pads && (row != i || col != j)) return w.pg_padding;
  int span = w.pg_width + 2 * ${cols}, sides = 2 * ${rows} * span;
  if (row < 0) return w.pg_frame[(row + ${rows}) * span + col + ${cols}];
  if (row >= w.pg_height) return w.pg_frame[(row - w.pg_height + ${rows}) * span + col + ${cols}];
  if (col < 0) return w.pg_frame[sides + row * ${cols} + col + ${cols}];
  if (col >= w.pg_width) return w.pg_frame[sides + (w.pg_height + row) * ${cols} + col - w.pg_width];
  return w.pg_piece[row * w.pg_width + col];
}

${input} at(Window w, ${offsets}) {
  ${dimensions === 1 ? "int pg_down = 0;" : ""}
  if (pg_down < -${rows} || pg_down > ${rows} || pg_right < -${cols} || pg_right > ${cols}) {
    *w.pg_fault = 1;
    return 0;
  }
  if (w.pg_near_edge) return pg_read_near_edge(w, w.pg_i + pg_down, w.pg_j + pg_right);
  return w.pg_piece[(w.pg_i + pg_down) * w.pg_width + w.pg_j + pg_right];
}`;
}

/**
 * pg_inside and pg_wide_inside cover the cells whose neighbours all lie in the piece. The second has no branch at all,
 * which makes it twice as fast on a CPU: the last work group of a row moves back to end with the row, and so computes
 * some cells again. pg_edge covers the other cells, numbered row by row: `pg_above` whole rows, then the two ends of
 * `pg_between` rows, then the remaining rows.
 */
export function stencilText(
  fn: DeviceFunction,
  types: StencilTypes,
  reach: Reach,
  bindings: readonly Binding[],
): ProgramText {
  const { input, output } = types;
  const { rows, cols } = reach;
  const shared = `__global ${output}* pg_out, __global const ${input}* pg_in, __global int* pg_fault, int pg_height, int pg_width${declare(bindings)}`;
  const apply = `long pg_at = (long)pg_i * pg_width + pg_j;
  pg_out[pg_at] = ${fn.name}(pg_window${pass(bindings)});`;
  const after = `
__kernel void pg_wide_inside(${shared}) {
  long pg_first = min(get_group_id(0) * get_local_size(0) + ${cols}, pg_width - ${cols} - get_local_size(0));
  long pg_j = pg_first + get_local_id(0), pg_i = get_global_id(1) + ${rows};
  Window pg_window = {pg_in, 0, pg_fault, pg_i, pg_j, pg_height, pg_width, 0};
  ${apply}
}

__kernel void pg_inside(${shared}) {
  long pg_j = get_global_id(0) + ${cols}, pg_i = get_global_id(1) + ${rows};
  Window pg_window = {pg_in, 0, pg_fault, pg_i, pg_j, pg_height, pg_width, 0};
  ${forItemsWithin(`pg_width - 2 * ${cols}`, `pg_height - 2 * ${rows}`, apply)}
}

__kernel void pg_edge(${shared}, __global const ${input}* pg_frame, int4 pg_limits, int pg_pads, ${input} pg_padding, int pg_above, int pg_between) {
  int pg_cell = get_global_id(0), pg_ends = 2 * ${cols};
  int pg_past = pg_cell - pg_above * pg_width, pg_i, pg_j;
  if (pg_past >= 0 && pg_past < pg_between * pg_ends) {
    pg_i = pg_above + pg_past / max(1, pg_ends);
    pg_j = pg_past % max(1, pg_ends);
    if (pg_j >= ${cols}) pg_j += pg_width - pg_ends;
  } else {
    if (pg_past >= 0) pg_cell += pg_between * (pg_width - pg_ends);
    pg_i = pg_cell / pg_width;
    pg_j = pg_cell % pg_width;
  }
  if (pg_i >= pg_height) return;
  Window pg_window = {pg_in, pg_frame, pg_fault, pg_i, pg_j, pg_height, pg_width, 1, pg_pads,
                      pg_limits.s0, pg_limits.s1, pg_limits.s2, pg_limits.s3, pg_padding};
  ${apply}
}`;
  return { fn, before: windowSource(types, reach), after };
}
