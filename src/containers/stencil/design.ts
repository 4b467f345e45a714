import type { BoundKernel } from "../../kernels/compile/bind";
import type { NumberType } from "../../kernels/compile/number-types";
import type { ElementType } from "../../kernels/elements";
import type { Strided } from "../../kernels/rectangles";
import { remembered } from "../../kernels/remembered";
import type { LoopConstants } from "../../kernels/stencil/callback-loop";
import { compiledStencil } from "../../kernels/stencil/compiled";
import type { Layout } from "../core/layout";
import type { BlockSource } from "./block-copy";
import { bytesOfCell } from "./buffers";
import type { Reach, Sampling } from "./options";
import { type PlanInput, StencilPlan } from "./plan";
import { tilingOf } from "./tiling";

/** Calls that have the same layout, kernel and facts share one design. */
export interface Facts {
  readonly reach: Reach;
  readonly sampling: Sampling;
  /** How many steps may share a pass. */
  readonly steps: number;
  /** The kernel's calls touch no memory that another writes. */
  readonly independent: boolean;
  readonly inputs: readonly (BlockSource & { type: ElementType; cellType: ElementType; overwritten: boolean })[];
  readonly results: Strided;
  /** Undefined unless the results go to a typed array of numbers. */
  readonly resultType: NumberType | undefined;
}

/** From this many cells on, the JavaScript loop is compiled anew for the window's strides. For fewer, that costs more than it saves. */
const LARGE_BLOCK = 2 ** 14;

export const isWide = ({ lengths }: Layout): boolean => lengths.some((length) => length >= 2 ** 31);

/** Whether a kernel is known to read an input only at the cell being computed. */
function isCentred(kernel: BoundKernel | undefined, input: number): boolean {
  const isZero = ([least, greatest]: [number, number]) => least === 0 && greatest === 0;
  return kernel?.reads.every(({ argument, offsets }) => argument !== input || offsets.every(isZero)) ?? false;
}

/** The tiling, loops and plans for calls of one kind. A location without a compiler sends the same messages as one with. */
class Design {
  readonly constants: LoopConstants;
  /** Undefined if C cannot do the work. */
  readonly compile: ReturnType<typeof compiledStencil> | undefined;
  readonly #makePlan: (compiled: boolean) => StencilPlan;
  readonly #plans: StencilPlan[] = [];

  constructor(call: string, layout: Layout, kernel: BoundKernel | undefined, facts: Facts) {
    const { reach, sampling, results, resultType, independent } = facts;
    const { dimensions } = layout;
    const centred = facts.inputs.map((_, input) => isCentred(kernel, input));
    const windowed = facts.inputs.filter(({ spread }, input) => facts.steps > 1 || !centred[input] || spread);
    const cellBytes = windowed.reduce((sum, { type }) => sum + bytesOfCell(type), 0);
    const tiling = tilingOf(layout, reach, Math.max(1, cellBytes), facts.steps);
    const tiled = tiling.steps > 1;
    const inputsFor = (compiled: boolean) =>
      facts.inputs.map((input, k): PlanInput => {
        const hasHalo = tiled || !centred[k];
        const direct = compiled && !hasHalo && input.type === input.cellType && input.spread === undefined;
        return { ...input, hasHalo, direct };
      });
    this.#makePlan = (compiled) =>
      new StencilPlan(call, layout, { reach, sampling, tiling, results, inputs: inputsFor(compiled) });

    const steps = { step: sampling.stride.at(-1)!, resultStep: results.strides.at(-1)!, wide: isWide(layout) };
    this.constants = {
      ...steps,
      inputs: centred.length,
      radius: reach.radius.slice(-dimensions),
      fixedStrides: tiling.strides
        .slice(-dimensions, -1)
        .map((stride) => (layout.localSize < LARGE_BLOCK ? 0 : stride)),
    };
    const inputs = inputsFor(true).map(({ type, cellType, direct, strides }) => ({
      type: type.name as NumberType,
      cellType: cellType.name as NumberType,
      direct,
      step: direct ? steps.step * strides.at(-1)! : steps.step,
    }));
    this.compile =
      kernel?.numeric && resultType !== undefined
        ? compiledStencil(kernel, { ...steps, dimensions, independent, tiled, resultType, inputs })
        : undefined;
  }

  planFor(compiled: boolean): StencilPlan {
    this.#plans[Number(compiled)] ??= this.#makePlan(compiled);
    return this.#plans[Number(compiled)]!;
  }
}

// A memo of a pure function of immutable layouts.
const designs = new WeakMap<Layout, Map<string, Design>>();

export function designOf(call: string, layout: Layout, kernel: BoundKernel | undefined, facts: Facts): Design {
  const { reach, sampling, results } = facts;
  let key = `${kernel?.variant.id} ${facts.independent} ${facts.steps} ${reach.radius} ${reach.padding}`;
  key += ` ${sampling.stride} ${sampling.start} ${facts.resultType} ${results.at} ${results.strides}`;
  for (const { type, cellType, overwritten, at, strides, spread } of facts.inputs) {
    key += ` ${type.name} ${cellType.name} ${overwritten} ${at} ${strides} ${spread?.stride} ${spread?.start}`;
  }
  if (!designs.has(layout)) designs.set(layout, new Map());
  return remembered(designs.get(layout)!, key, () => new Design(call, layout, kernel, facts));
}
