import { concatenate, type Elements, Sink } from "../../kernels/elements";
import { lastAtMost } from "../../partition/runs";
import { type Shape, sizeOf } from "../spans/span";
import { standardise } from "./coarsen";
import { type Flow, fineFlow, packedFlow, type Read, shapeOf } from "./flow";
import type { Context } from "./skeleton";
import { StandardPoints } from "./spread";

/** The reads that cover the elements `from` up to `to` of arrays that start at `bounds`. */
function stretch(arrays: Flow, bounds: readonly number[], from: number, to: number): Read[] {
  const reads: Read[] = [];
  for (let block = lastAtMost(bounds, from); from < to && bounds[block]! < to; block++) {
    const [start, end] = [bounds[block]!, bounds[block + 1]!];
    const cut = { from: Math.max(from, start) - start, to: Math.min(to, end) - start };
    if (cut.from < cut.to) reads.push({ ...arrays.at(block), cut });
  }
  return reads;
}

/** Float64Array for numbers, and otherwise a plain array. */
export function toElements(name: string, values: Elements<unknown>): Elements<unknown> {
  const sink = Sink.of(name, values.length);
  for (let position = 0; position < values.length; position++) sink.put(position, values[position]);
  return sink.values;
}

function boundsOf(size: number, blockSize: number): number[] {
  return Array.from({ length: Math.ceil(size / blockSize) + 1 }, (_, block) => Math.min(size, block * blockSize));
}

/** A fine flow whose points are `prepare` of consecutive arrays of `blockSize` elements. The last may be shorter. */
export function toBlocks(
  context: Context,
  flow: Flow,
  blockSize: number,
  name: string,
  prepare: (block: Elements<unknown>) => Elements<unknown>,
): Flow {
  const bounds = boundsOf(sizeOf(shapeOf(flow)), blockSize);
  const spread = new StandardPoints([bounds.length - 1], context.locations);
  if (!flow.packed) {
    const reads = (block: number) =>
      Array.from({ length: bounds[block + 1]! - bounds[block]! }, (_, offset) => flow.at(bounds[block]! + offset));
    return fineFlow(context, spread, { name, inputs: [flow], reads, work: (_block, values) => prepare(values) });
  }
  const input = standardise(context, flow);
  return fineFlow(context, spread, {
    name,
    inputs: [input],
    reads: (block) => stretch(input, input.spread.bounds, bounds[block]!, bounds[block + 1]!),
    work: (_block, parts) => prepare(concatenate(parts as Elements<unknown>[])),
  });
}

/** The inverse of `toBlocks`. */
export function fromBlocks(context: Context, blocks: Flow, blockSize: number, shape: Shape): Flow {
  const bounds = boundsOf(sizeOf(shape), blockSize);
  const spread = new StandardPoints(shape, context.locations);
  const common = { name: "unblock", inputs: [blocks] };
  if (!context.coarse) {
    const reads = (index: number) => stretch(blocks, bounds, index, index + 1);
    return fineFlow(context, spread, { ...common, reads, work: (_index, [part]) => (part as Elements<unknown>)[0] });
  }
  const { start, end } = spread.indicesOf(context.rank);
  return packedFlow(context, spread, {
    ...common,
    reads: () => stretch(blocks, bounds, start, end),
    work: (_rank, parts) => concatenate(parts as Elements<unknown>[]),
  });
}
