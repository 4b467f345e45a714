import type { ElementType } from "../../kernels/elements";
import type { Strided } from "../../kernels/rectangles";
import { type Program, ProgramBuilder, ROLES, type Role } from "../../kernels/stencil/program";
import { productOf } from "../../partition/product";
import type { Layout } from "../core/layout";
import { HaloExchange } from "./halo";
import { blockBox, haloPlanOf, withRow } from "./halo-plan";
import { checkCells, type Reach, type Sampling } from "./options";
import { type PassInput, type PassSpec, planPass, seamCells } from "./pass";
import type { Tiling } from "./tiling";
import { windowCells } from "./window";
import { type BufferSize, Workspace } from "./workspace";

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

/** A program that fills the outboxes of some inputs. */
interface Packing {
  readonly program: Program;
  readonly inputs: readonly number[];
}

/** All that stencil calls of one kind on one layout can share: halo routes, programs and the sizes of buffers. */
export class StencilPlan {
  readonly spec: PlanSpec & PassSpec;
  readonly exchange: HaloExchange;
  /** Packs the halos of all inputs, and of the first alone, which is the only one that steps change. */
  readonly packAll: Packing;
  readonly packFirst: Packing;
  /** Its arrays are numbered as in a program. The results and the blocks are empty, for each call to put in. */
  readonly workspace: Workspace;
  readonly #passes = new Map<number, Program>();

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
      const packed = [...inputs.keys()].filter((k) => k < count && inputs[k]!.hasHalo);
      for (const k of packed) this.exchange.planPacking(program, k, block, inputs[k]!);
      return { program: program.build(), inputs: packed };
    };
    this.packAll = packing(inputs.length);
    this.packFirst = packing(1);
    this.workspace = new Workspace([[Array, 0], ...inputs.flatMap((input) => this.#sizesOf(input))]);
  }

  pass(steps: number): Program {
    if (!this.#passes.has(steps)) this.#passes.set(steps, planPass(this.spec, steps));
    return this.#passes.get(steps)!;
  }

  #sizesOf({ type, cellType, direct, hasHalo, overwritten }: PlanInput): BufferSize[] {
    const byRole: Record<Role, BufferSize> = {
      block: [Array, 0],
      outbox: [type, hasHalo ? this.exchange.outboxCells : 0],
      halo: [type, hasHalo ? this.exchange.haloCells : 0],
      zero: [type, 1],
      window: [cellType, direct ? 0 : windowCells(this.spec.tiling)],
      seam: [cellType, hasHalo && overwritten ? seamCells(this.spec) : 0],
      constant: [cellType, 1],
    };
    return ROLES.map((role) => byRole[role]);
  }
}
