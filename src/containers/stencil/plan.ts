import { allocate, type Elements, type ElementType } from "../../kernels/elements";
import type { Strided } from "../../kernels/rectangles";
import { type Program, ProgramBuilder, ROLES } from "../../kernels/stencil/program";
import { productOf } from "../../partition/product";
import type { Layout } from "../core/layout";
import { allocateAligned } from "./buffers";
import { HaloExchange } from "./halo";
import { blockBox, haloPlanOf, withRow } from "./halo-plan";
import { checkCells, type Reach, type Sampling } from "./options";
import { type PassInput, type PassSpec, planPass, seamCells } from "./pass";
import type { Tiling } from "./tiling";
import { windowCells } from "./window";

export interface PlanInput extends PassInput {
  readonly type: ElementType;
  readonly cellType: ElementType;
}

export interface PlanSpec {
  readonly reach: Reach;
  readonly sampling: Sampling;
  readonly tiling: Tiling;
  readonly inputs: readonly PlanInput[];
  readonly results: Strided;
}

/** Numbered as in a program. The results and the blocks are left for each call to put in. */
export type Buffers = Elements<unknown>[];

/** All that stencil calls of one kind on one layout can share: halo routes, programs and buffers. */
export class StencilPlan {
  readonly spec: PlanSpec & PassSpec;
  readonly exchange: HaloExchange;
  /** Packs the halos of all inputs, and of the first alone, which is the only one that steps change. */
  readonly packAll: Program;
  readonly packFirst: Program;
  readonly #passes = new Map<number, Program>();
  #spare: WeakRef<Buffers> | undefined;

  constructor(call: string, layout: Layout, spec: PlanSpec) {
    const { reach, sampling, tiling, inputs } = spec;
    const depths = tiling.margins.map((margin, axis) => (tiling.whole[axis] ? 0 : margin));
    const largest = withRow(layout.largestParts, 1);
    const haloCells = productOf(largest.map((count, axis) => count + 2 * depths[axis]!)) - productOf(largest);
    checkCells(call, Math.max(productOf(largest), haloCells, windowCells(tiling)), reach);

    const wraps = reach.padding.map((padding) => padding === "wrap");
    this.exchange = new HaloExchange(haloPlanOf(layout, depths, wraps));
    const [lengths, block] = [withRow(layout.lengths, 1), blockBox(layout)];
    this.spec = { ...spec, lengths, block, halo: this.exchange.sources };
    const packing = (count: number) => {
      const program = new ProgramBuilder(lengths, sampling.stride);
      for (const [k, input] of inputs.slice(0, count).entries()) {
        if (input.hasHalo) this.exchange.planPacking(program, k, block, input);
      }
      return program.build();
    };
    this.packAll = packing(inputs.length);
    this.packFirst = packing(1);
  }

  pass(steps: number): Program {
    if (!this.#passes.has(steps)) this.#passes.set(steps, planPass(this.spec, steps));
    return this.#passes.get(steps)!;
  }

  /** Buffers for one call: those that the last one gave back, unless they have been collected. */
  borrow(): Buffers {
    const spare = this.#spare?.deref();
    this.#spare = undefined;
    return spare ?? [[], ...this.spec.inputs.flatMap((input) => this.#buffersOf(input))];
  }

  /** Only for buffers in which no message is still landing. */
  giveBack(buffers: Buffers): void {
    this.#spare = new WeakRef(buffers);
  }

  #buffersOf({ type, cellType, direct, hasHalo, overwritten }: PlanInput): Buffers {
    const byRole = {
      block: [],
      outbox: allocate(type, hasHalo ? this.exchange.outboxCells : 0),
      halo: allocate(type, hasHalo ? this.exchange.haloCells : 0),
      window: allocateAligned(cellType, direct ? 0 : windowCells(this.spec.tiling)),
      seam: allocate(cellType, hasHalo && overwritten ? seamCells(this.spec) : 0),
      constant: allocate(cellType, 1),
    };
    return ROLES.map((role) => byRole[role]);
  }
}
