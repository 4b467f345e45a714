import type { Strided } from "../../kernels/rectangles";
import { arrayOf, type Place, type ProgramBuilder } from "../../kernels/stencil/program";
import { type Box, countsOf, distance, sampledBox } from "./box";
import type { Sampling } from "./options";

/** How an input's block lies in its array. */
export interface BlockSource extends Strided {
  /** Set if the array holds only these cells of the block, and the others count as zero. */
  readonly spread: Sampling | undefined;
}

/** Plans the copy of `box`, which lies within `block`, from an input to `target`. */
export function copyFromBlock(
  program: ProgramBuilder,
  input: number,
  { at, strides, spread }: BlockSource,
  block: Box,
  box: Box,
  target: Place,
): void {
  const from = (origin: Box, { start }: Box): Place => ({
    array: arrayOf(input, "block"),
    at: at + distance(origin.start, start, strides),
    strides,
  });
  const zeros = { array: arrayOf(input, "zero"), at: 0, strides: strides.map(() => 0) };
  program.copy(countsOf(box), target, spread === undefined ? from(block, box) : zeros);
  if (spread === undefined) return;
  const held = sampledBox(box, spread);
  const points = {
    array: target.array,
    at: target.at + distance(box.start, held.first, target.strides),
    strides: target.strides.map((stride, axis) => stride * spread.stride[axis]!),
  };
  program.copy(countsOf(held), points, from(sampledBox(block, spread), held));
}
