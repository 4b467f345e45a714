import { checkFlag, checkOptions } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Elements } from "../../kernels/elements";
import { fromBlocks, toBlocks } from "../core/blocks";
import { type Flow, fineFlow, shapeOf } from "../core/flow";
import { type Context, overBlocks, Skeleton } from "../core/skeleton";
import { checkShape, floorPowerOfTwo, isPowerOfTwo, type Shape, sizeOf, treeHeight } from "../spans/span";
import { butterfly, type Exchange } from "./butterfly";
import { addBlocks, transformed, twistBlocks } from "./fft-kernel";
import { map } from "./map";

export interface FftOptions {
  /** Uses a plus sign in the exponent and divides by the number of points, which undoes the forward transform. */
  inverse?: boolean;
  /** The extents of a multi-dimensional transform, slowest axis first. Default: the input's, in complex numbers. */
  shape?: Shape;
}

const MAX_AXES = 8;

function extentsFor(input: Shape, given: Shape | undefined): Shape {
  const extents = given ?? [...input.slice(0, -1), (input.at(-1) ?? 1) / 2];
  if (extents.length === 0 || !extents.every(isPowerOfTwo)) {
    throw new ArgumentError(`fft: every extent must be a power of two, in pairs of numbers; got [${extents}]`);
  }
  if (2 * sizeOf(extents) === sizeOf(input)) return extents;
  throw new ArgumentError(`fft: the shape [${extents}] takes ${2 * sizeOf(extents)} numbers, not ${sizeOf(input)}`);
}

function asDoubles(block: Elements<unknown>): Float64Array {
  if (block instanceof Float64Array) return block;
  for (const value of block) {
    if (typeof value !== "number")
      throw new ArgumentError("fft: the input must be numbers, real and imaginary in turn");
  }
  return Float64Array.from(block as Elements<number>);
}

function reverseBits(value: number, bits: number): number {
  let reversed = 0;
  for (let bit = 0; bit < bits; bit++) reversed = 2 * reversed + ((value >> bit) & 1);
  return reversed;
}

/** After the butterflies, output row `k` is row `k / count` of the block whose number is `k % count` with its bits reversed. */
function unshuffle(context: Context, blocks: Flow, rows: number, width: number): Flow {
  const count = sizeOf(shapeOf(blocks));
  const sources = Math.min(count, rows);
  return fineFlow(context, blocks.spread, {
    name: "unshuffle",
    inputs: [blocks],
    reads: (block) =>
      Array.from({ length: sources }, (_, offset) => {
        const row = block * rows + offset;
        const from = Math.floor(row / count) * width;
        const cut = { from, to: from + (rows / sources) * width };
        return { ...blocks.at(reverseBits(row % count, treeHeight(count))), cut };
      }),
    work(_block, parts) {
      const out = new Float64Array(rows * width);
      for (const [offset, part] of (parts as Float64Array[]).entries()) {
        for (let from = 0, to = offset * width; from < part.length; to += (sources - 1) * width) {
          for (const end = from + width; from < end; ) out[to++] = part[from++]!;
        }
      }
      return out;
    },
  });
}

/**
 * The discrete Fourier transform of complex numbers, which are given as real and imaginary parts in turn.
 * Extents must be powers of two. Butterflies join blocks of the slowest axis, on a power of two of the locations.
 */
export function fft(options?: FftOptions): Skeleton<number, number, "same"> {
  checkOptions("fft", options, ["inverse", "shape"]);
  const inverse = checkFlag("fft: inverse", options?.inverse);
  const given = options?.shape === undefined ? undefined : checkShape("fft: shape", options.shape, MAX_AXES);
  const sign = inverse ? 1 : -1;

  return new Skeleton("fft", async (context, [input]) => {
    const extents = extentsFor(shapeOf(input), given);
    const [length = 1, ...rest] = extents;
    const count = context.coarse ? Math.min(length, floorPowerOfTwo(context.locations)) : length;
    const rows = length / count;
    const width = 2 * sizeOf(rest);

    function decimate(own: Float64Array, other: Float64Array, { index, partner }: Exchange): Float64Array {
      if (index < partner) return addBlocks(own, other);
      const half = index - partner;
      return twistBlocks(other, own, width, (row) => (sign * Math.PI * ((index % half) * rows + row)) / (half * rows));
    }

    // The local inverse divides by a block's size only.
    const finishLocally = (block: Float64Array) =>
      transformed(block, [rows, ...rest], inverse, inverse ? 1 / count : 1);

    const inner = overBlocks(context, count);
    const blocks = toBlocks(context, input, rows * width, "block", asDoubles);
    const shuffled = await map(finishLocally).expand(inner, [await butterfly(decimate).expand(inner, [blocks])]);
    const ordered = count === 1 ? shuffled : unshuffle(context, shuffled, rows, width);
    return fromBlocks(context, ordered, rows * width, shapeOf(input));
  });
}
