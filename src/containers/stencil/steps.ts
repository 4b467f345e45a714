import type { NumberArray } from "../../../actors/base/typed-array";
import type { Team } from "../../../actors/team/team";
import { type BoundKernel, bindKernel, isKernel, plainOf } from "../../kernels/compile/bind";
import { NUMBER_TYPES, type NumberType, numberTypeOf } from "../../kernels/compile/number-types";
import type { Parameter } from "../../kernels/compile/program";
import { type Elements, type Sink, typeOf } from "../../kernels/elements";
import type { Strided } from "../../kernels/rectangles";
import { giveBack } from "../../kernels/rooms";
import type { StencilFunction } from "../../kernels/stencil/callback-loop";
import { interpreter } from "../../kernels/stencil/interpreter";
import { arrayOf, type Program, RESULTS } from "../../kernels/stencil/program";
import type { Layout } from "../core/layout";
import { cellTypeOf, constantOf, zeroOf } from "./buffers";
import { designOf, type Facts, isWide } from "./design";
import type { Reach, Sampling } from "./options";

/** A location's block of a container, as it lies in some array. */
export interface Operand {
  readonly values: Elements<unknown>;
  readonly place: Strided;
}

export interface Stencil {
  readonly call: string;
  readonly f: StencilFunction;
  /** How the inputs are distributed. Each location holds a range of every axis. */
  readonly layout: Layout;
  readonly reach: Reach;
  readonly sampling: Sampling;
  /** Set if the first input holds only these cells of `layout`, and the others count as zero. */
  readonly spread: Sampling | undefined;
  /** Several steps are possible only where the results replace the first input. */
  readonly steps: number;
}

/** The callback as a kernel, if it is one and all cells are numbers. */
function kernelOf({ f, layout, reach }: Stencil, inputs: Facts["inputs"]): BoundKernel | undefined {
  if (!isKernel(f) || !inputs.every(({ cellType }) => cellType.name in NUMBER_TYPES)) return undefined;
  const radius = reach.radius.slice(-layout.dimensions);
  const index: Parameter = { kind: "index", wide: isWide(layout) };
  const readers = inputs.map(
    ({ cellType }): Parameter => ({ kind: "reader", type: cellType.name as NumberType, radius }),
  );
  return bindKernel(f, [...readers, ...radius.map(() => index)]);
}

/**
 * Collective. Whether one pass may take several steps. That computes some cells twice and out of order, so the kernel
 * must have no side effects. All locations must answer alike, and they vote if the answer could differ between them:
 * when the kernel captures an array, or the padding has a constant.
 */
async function mayTile(team: Team, reach: Reach, kernel: BoundKernel | undefined, fitsHere: boolean): Promise<boolean> {
  if (!kernel?.isIndependentOf()) return false;
  const mayDiffer = reach.value !== undefined || kernel.values.some((value) => typeof value === "object");
  return mayDiffer ? team.agree(fitsHere, (a, b) => a && b) : fitsHere;
}

/**
 * Collective. Applies a stencil to this location's block. Each pass starts with one exchange of halos.
 * An operand either lies exactly where the `results` do in the sink, or shares no memory with it.
 */
export async function takeSteps(
  team: Team,
  stencil: Stencil,
  operands: readonly Operand[],
  sink: Sink<unknown>,
  results: Strided,
): Promise<void> {
  const { call, layout, reach, sampling, steps } = stencil;
  const inputs = operands.map(({ values, place: { at, strides } }, k) => {
    const type = typeOf(values);
    const spread = k === 0 ? stencil.spread : undefined;
    return { at, strides, spread, type, cellType: cellTypeOf(type, reach), overwritten: values === sink.values };
  });
  const kernel = kernelOf(stencil, inputs);
  const resultType = numberTypeOf(sink.values);
  const independent = resultType !== undefined && kernel?.isIndependentOf(sink.values as NumberArray) === true;
  const tiles =
    steps > 1 && (await mayTile(team, reach, kernel, independent && inputs[0]!.type === inputs[0]!.cellType));
  const facts = { reach, sampling, steps: tiles ? steps : 1, independent, inputs, results, resultType };
  const design = designOf(call, layout, kernel, facts);
  const compiled = design.compile?.(kernel!);
  const plan = design.planFor(compiled !== undefined);

  const { room, arrays } = plan.workspace.borrow();
  arrays[RESULTS] = sink.values;
  for (let k = 0; k < inputs.length; k++) {
    arrays[arrayOf(k, "block")] = operands[k]!.values;
    arrays[arrayOf(k, "zero")]![0] = zeroOf(inputs[k]!.type);
    arrays[arrayOf(k, "constant")]![0] = constantOf(inputs[k]!.type, reach);
  }
  const run = compiled
    ? (program: Program) => compiled(arrays as NumberArray[], program)
    : interpreter(call, kernel?.javaScript() ?? plainOf(stencil.f), design.constants, arrays, sink);

  const { tiling } = plan.spec;
  for (let done = 0; done < steps; done += tiling.steps) {
    const { program, inputs: changed } = done === 0 ? plan.packAll : plan.packFirst;
    run(program);
    await plan.exchange.swap(team, arrays, changed);
    if (done > 0) await team.pause();
    run(plan.pass(Math.min(tiling.steps, steps - done)));
  }
  giveBack(room);
}
