// The coarser and finer grids that a stencil's `stride` and `spread` lead to.
import { ArgumentError } from "../../../actors/base/errors";
import type { Layout } from "../core/layout";
import { checkShape, tensorLayout } from "../tensor/distribution";
import { strided, stridedLayout } from "../views/strided";
import type { Sampling } from "./options";

/** Where the sampled cells of `layout` lie. */
export function sampledLayout(call: string, layout: Layout, { stride, start }: Sampling): Layout {
  if (stride.every((step, axis) => step === 1 && start[axis] === 0)) return layout;
  const hidden = stride.length - layout.dimensions;
  const taken = layout.lengths.map((length, axis) =>
    strided(call, length, stride[hidden + axis]!, start[hidden + axis]),
  );
  return stridedLayout(layout, ...taken);
}

/** The grid that `coarse` is spread over: the `given` one of another argument, or else one that is `spread` times as long. */
export function fineLayout(call: string, coarse: Layout, spread: Sampling, given: Layout | undefined): Layout {
  const { dimensions, lengths, rank, locations, replicated } = coarse;
  const [stride, start] = [spread.stride.slice(-dimensions), spread.start.slice(-dimensions)];
  const longer = () => lengths.map((length, axis) => length * stride[axis]!);
  const fine =
    given ??
    coarse.derived(`spread by ${stride}`, () =>
      tensorLayout({ rank, size: locations }, checkShape(call, longer()), replicated ? "replicated" : "slabs"),
    );
  const points = fine.dimensions === dimensions ? sampledLayout(call, fine, spread).shape : "other axes";
  if (points === coarse.shape) return fine;
  throw new ArgumentError(
    `${call}: with spread [${stride.join(", ")}] from [${start.join(", ")}], a grid of ${fine.shape} has ${points} ` +
      `to hold this tensor, which has ${coarse.shape}`,
  );
}
