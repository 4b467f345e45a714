import { balanced, blockCyclic, cyclic, normal } from "paragang/partition";
import { count } from "./distributions";

/** Every index of a shape, in row-major order. */
export const indicesOf = (shape) =>
  shape.reduce((heads, length) => heads.flatMap((head) => count(length).map((i) => [...head, i])), [[]]);

export const positionOf = (shape, index) => index.reduce((position, i, axis) => position * shape[axis] + i, 0);

/** Differs between an element and its neighbours along every axis. */
export const pattern = (...index) => index.reduce((sum, i) => (sum * 31 + i * 17 + 5) % 101, 0);

/** Every way in which a tensor's parts can lie: boxes, uneven, out of rank order, interleaved and replicated. */
export function tensorDistributions(shape, locations) {
  const only = (cut, partition) =>
    shape.map((length, axis) => (axis === cut % shape.length ? partition(length) : balanced(length, 1)));
  return [
    "slabs",
    "pencils",
    "blocks",
    "replicated",
    { axes: [shape.length - 1] },
    { partition: only(1, (n) => normal(n, locations, { sigma: 0.7 })), mapper: (part) => locations - 1 - part },
    only(0, (n) => cyclic(n, locations)),
    only(1, (n) => blockCyclic(n, Math.max(1, locations - 1), 2)),
  ];
}

/** One step of a stencil over arrays in row-major order, at each of `indices`. */
export function sequentialStencil(shape, inputs, f, { padding, value = 0 }, indices = indicesOf(shape)) {
  const reader =
    (cells, index) =>
    (...offsets) => {
      let position = 0;
      for (const [axis, length] of shape.entries()) {
        const i = index[axis] + offsets[axis];
        const edge = Array.isArray(padding) ? padding[axis] : padding;
        if (edge === "constant" && (i < 0 || i >= length)) return value;
        position *= length;
        position += edge === "wrap" ? ((i % length) + length) % length : Math.max(0, Math.min(length - 1, i));
      }
      return cells[position];
    };
  return indices.map((index) => f(...inputs.map((cells) => reader(cells, index)), ...index));
}
