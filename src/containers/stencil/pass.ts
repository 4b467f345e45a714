import type { Strided } from "../../kernels/rectangles";
import { arrayOf, type Phrase, type Place, type Program, ProgramBuilder, RESULTS } from "../../kernels/stencil/program";
import { productOf, stridesOf } from "../../partition/product";
import { type BlockSource, copyFromBlock } from "./block-copy";
import { along, type Box, countsOf, distance, intersection, isEmpty, modulo, sampledBox } from "./box";
import type { Reach, Sampling } from "./options";
import type { Tiling } from "./tiling";
import { Window } from "./window";

/** How an input's block lies in its array, and how a pass reads it. */
export interface PassInput extends BlockSource {
  /** The kernel reads it only at offset 0, so it is read in the block and needs no window. */
  readonly direct: boolean;
  /** Whether it gets cells from other blocks. */
  readonly hasHalo: boolean;
  /** Whether the results replace it. */
  readonly overwritten: boolean;
}

/** A box whose cells lie in some array. */
export interface Source extends Strided {
  readonly box: Box;
}

export interface PassSpec {
  readonly lengths: readonly number[];
  readonly block: Box;
  readonly reach: Reach;
  readonly sampling: Sampling;
  readonly tiling: Tiling;
  /** The cells in the halo array. */
  readonly halo: readonly Source[];
  readonly inputs: readonly PassInput[];
  readonly results: Strided;
}

const placeIn = (array: number, { box, at, strides }: Source, index: readonly number[]): Place => ({
  array,
  at: at + distance(box.start, index, strides),
  strides,
});

/** A seam saves a strip's last columns before the results overwrite them, as the next strip reads their old values. */
function seamExtents({ block, tiling }: PassSpec): number[] {
  const extents = countsOf(block).map((count, axis) => count + 2 * tiling.margins[axis]!);
  return extents.with(1, block.end[1]! - block.start[1]! > tiling.strip ? tiling.margins[1]! : 0);
}

export const seamCells = (spec: PassSpec): number => productOf(seamExtents(spec));

/** The cells needed to take `stepsLeft` more steps on a strip. `padded` includes the padding, and `real` does not. */
function levelOf({ lengths, reach, tiling }: PassSpec, strip: Box, stepsLeft: number): { real: Box; padded: Box } {
  const { radius, padding } = reach;
  const needed = {
    start: strip.start.map((first, axis) => first - stepsLeft * radius[axis]!),
    end: strip.end.map((end, axis) => end + stepsLeft * radius[axis]!),
  };
  const beyondEdges = (reaches: boolean) => {
    const by = radius.map((r, axis) => (padding[axis] === "wrap" && !tiling.whole[axis] ? Infinity : reaches ? r : 0));
    return intersection(needed, {
      start: by.map((cells) => 0 - cells),
      end: by.map((cells, axis) => lengths[axis]! + cells),
    });
  };
  return { real: beyondEdges(false), padded: beyondEdges(true) };
}

/** Copies the cells of `box` into an input's window, from the block, the halo and the seam. */
function load(program: ProgramBuilder, spec: PassSpec, window: Window, strip: Box, input: number, box: Box): void {
  const { block, tiling } = spec;
  const { hasHalo, overwritten } = spec.inputs[input]!;
  const keepsSeam = overwritten && hasHalo;
  const seamBefore = (end: number): Source => ({
    box: along(
      { ...block, start: block.start.map((first, axis) => first - tiling.margins[axis]!) },
      1,
      end - tiling.margins[1]!,
      end,
    ),
    at: 0,
    strides: stridesOf(seamExtents(spec)),
  });
  const take = (array: number, source: Source, part: Box) => {
    if (!isEmpty(part))
      program.copy(countsOf(part), window.placeOf(input, 0, part.start), placeIn(array, source, part.start));
  };

  let rest = box;
  if (keepsSeam && strip.start[1]! > block.start[1]!) {
    take(arrayOf(input, "seam"), seamBefore(strip.start[1]!), along(box, 1, box.start[1]!, strip.start[1]!));
    rest = along(box, 1, strip.start[1]!, box.end[1]!);
  }
  const own = intersection(rest, block);
  if (!isEmpty(own))
    copyFromBlock(program, input, spec.inputs[input]!, block, own, window.placeOf(input, 0, own.start));
  for (const piece of hasHalo ? spec.halo : []) take(arrayOf(input, "halo"), piece, intersection(rest, piece.box));
  if (keepsSeam && strip.end[1]! < block.end[1]!) {
    const seam = seamBefore(strip.end[1]!);
    const part = along(box, 1, seam.box.start[1]!, strip.end[1]!);
    program.copy(
      countsOf(part),
      placeIn(arrayOf(input, "seam"), seam, part.start),
      window.placeOf(input, 0, part.start),
    );
  }
}

/** Computes the cells of `box` at a level, into the window or, at the last level, into the results. */
function compute(
  program: ProgramBuilder,
  spec: PassSpec,
  window: Window,
  level: number,
  isLast: boolean,
  box: Box,
): void {
  const { block, results, sampling } = spec;
  const { stride } = sampling;
  const sampled = isLast ? sampledBox(box, sampling) : { ...box, first: box.start };
  const { first } = sampled;
  const sources = spec.inputs.map(({ direct, at, strides }, input) => {
    const place = direct
      ? placeIn(arrayOf(input, "block"), { box: block, at, strides }, first)
      : window.placeOf(input, input === 0 ? level - 1 : 0, first);
    return { ...place, strides: place.strides.map((each, axis) => each * stride[axis]!) };
  });
  const target = isLast
    ? {
        ...results,
        array: RESULTS,
        at: results.at + distance(sampledBox(block, sampling).start, sampled.start, results.strides),
      }
    : window.placeOf(0, level, first);
  program.compute(
    countsOf(sampled),
    first.map((i, axis) => modulo(i, spec.lengths[axis]!)),
    target,
    sources,
  );
}

/** Streams one strip through the window. Each step is taken on a slice as soon as its neighbours are ready. */
function planStrip(program: ProgramBuilder, spec: PassSpec, strip: Box, steps: number): void {
  const { tiling, reach } = spec;
  const radius = reach.radius[0]!;
  const window = new Window(program, tiling, reach, spec.lengths, strip);
  const windowed = [...spec.inputs.keys()].filter((input) => !spec.inputs[input]!.direct);
  const levels = Array.from({ length: steps + 1 }, (_, level) => levelOf(spec, strip, steps - level));
  /** Up to which slice each level is made. Padding before the first slice and after the last comes with that slice. */
  const made = levels.map(({ real }) => real.start[0]!);
  const readyAt = (level: number) => (made[level] === levels[level]!.real.end[0] ? Infinity : made[level]! - radius);

  const make = (level: number, from: number, to: number, paddedEnd: number) => {
    const { real, padded } = levels[level]!;
    const box = along(real, 0, from, to);
    const withPadding = along(padded, 0, from === real.start[0] ? padded.start[0]! : from, paddedEnd);
    if (level > 0) compute(program, spec, window, level, level === steps, box);
    if (level > 0 && level < steps) window.pad(0, level, box, withPadding);
    for (const input of level === 0 ? windowed : []) {
      load(program, spec, window, strip, input, box);
      if (spec.inputs[input]!.hasHalo) window.pad(input, 0, box, withPadding);
    }
  };
  // Away from the block's ends, the full chunks of a level differ only in position, so the first is planned and the
  // rest are copied from it. Planning each one took longer than running 100 steps.
  const models: { phrase: Phrase; from: number; moved: number }[] = [];
  const { stride, start } = spec.sampling;
  const inside = { from: Math.max(strip.start[0]!, start[0]!), to: stride[0] === 1 ? strip.end[0]! : 0 };
  const loadedAlikeTo = spec.inputs.some(({ spread }) => spread !== undefined) ? 0 : strip.end[0]!;
  const isRegular = (level: number, from: number, to: number) =>
    to - from === tiling.chunk && from > inside.from && to < (level === 0 ? loadedAlikeTo : inside.to);

  while (made[steps]! < strip.end[0]!) {
    for (let level = 0; level <= steps; level++) {
      const { real, padded } = levels[level]!;
      const from = made[level]!;
      const to = Math.min(real.end[0]!, level === 0 ? from + tiling.chunk : readyAt(level - 1));
      if (to <= from) continue;
      const paddedEnd = to === real.end[0] ? padded.end[0]! : to;
      if (level === 0 && !window.reaches(paddedEnd)) window.slide(windowed, steps - 1, made[steps]! - radius, from);
      const model = models[level];
      if (!isRegular(level, from, to)) make(level, from, to, paddedEnd);
      else if (model !== undefined) program.repeat(model.phrase, from - model.from, window.moved - model.moved);
      else
        models[level] = { phrase: program.record(() => make(level, from, to, paddedEnd)), from, moved: window.moved };
      made[level] = to;
    }
  }
}

/** The program that takes a block through `steps` steps, at most the tiling's, once its halos have arrived. */
export function planPass(spec: PassSpec, steps: number): Program {
  const { block, tiling } = spec;
  const program = new ProgramBuilder(spec.lengths, spec.sampling.stride);
  for (let start = block.start[1]!; !isEmpty(block) && start < block.end[1]!; start += tiling.strip) {
    planStrip(program, spec, along(block, 1, start, Math.min(block.end[1]!, start + tiling.strip)), steps);
  }
  return program.build();
}
