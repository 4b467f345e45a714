import type { NumberArray } from "../../../actors/base/typed-array";
import type { Team } from "../../../actors/team/team";
import { type BoundKernel, bindKernel, isKernel, plainOf } from "../../kernels/compile/bind";
import { NUMBER_TYPES, type NumberType, numberTypeOf } from "../../kernels/compile/number-types";
import type { Parameter } from "../../kernels/compile/program";
import { type Elements, type Sink, typeOf } from "../../kernels/elements";
import type { Strided } from "../../kernels/rectangles";
import type { StencilFunction } from "../../kernels/stencil/callback-loop";
import { compiledStencil } from "../../kernels/stencil/compiled";
import { interpreter, type Runner } from "../../kernels/stencil/interpreter";
import type { Layout } from "../core/layout";
import { bytesOfCell, cellTypeOf } from "./buffers";
import type { Reach, Sampling } from "./options";
import type { PlanInput } from "./plan";
import { type Tiling, tilingOf } from "./tiling";

/** A location's block of a container, as it lies in some array. */
export interface Operand extends Strided {
  readonly values: Elements<unknown>;
}

export interface StencilJob {
  readonly call: string;
  readonly f: StencilFunction;
  /** The inputs' layout, which is one of boxes. */
  readonly layout: Layout;
  readonly reach: Reach;
  readonly sampling: Sampling;
  /** More than one only if the results replace the first input. */
  readonly steps: number;
  /** Each either lies exactly where the results go, or shares no memory with them. */
  readonly inputs: readonly Operand[];
  readonly sink: Sink<unknown>;
  readonly results: Strided;
}

/** How a job is done. Whatever bears on messages is the same on every location, whether or not it has a compiler. */
export interface Method {
  readonly tiling: Tiling;
  readonly inputs: readonly PlanInput[];
  /** `arrays` are numbered as in a program. */
  runnerOver(arrays: readonly Elements<unknown>[]): Runner;
}

/** Smaller blocks do not repay a JavaScript loop compiled for their strides. */
const LARGE_BLOCK = 2 ** 14;

const isWide = ({ lengths }: Layout) => lengths.some((length) => length >= 2 ** 31);

/** The callback as a kernel, if it is one and all cells are numbers. */
function kernelOf({ f, layout, reach }: StencilJob, cellTypes: readonly { name: string }[]): BoundKernel | undefined {
  if (!isKernel(f) || !cellTypes.every(({ name }) => name in NUMBER_TYPES)) return undefined;
  const radius = reach.radius.slice(-layout.dimensions);
  const readers = cellTypes.map(({ name }): Parameter => ({ kind: "reader", type: name as NumberType, radius }));
  return bindKernel(f, [...readers, ...radius.map((): Parameter => ({ kind: "index", wide: isWide(layout) }))]);
}

function interpreted(job: StencilJob, f: StencilFunction, tiling: Tiling): Method["runnerOver"] {
  const { call, layout, reach, sampling, results, sink } = job;
  const fixes = layout.localSize >= LARGE_BLOCK;
  const constants = {
    inputs: job.inputs.length,
    radius: reach.radius.slice(-layout.dimensions),
    fixedStrides: tiling.strides.slice(-layout.dimensions, -1).map((stride) => (fixes ? stride : 0)),
    step: sampling.stride.at(-1)!,
    resultStep: results.strides.at(-1)!,
    wide: isWide(layout),
  };
  return (arrays) => interpreter(call, f, constants, arrays, sink);
}

/**
 * Collective. Tiling in time computes some cells twice and out of order, which only a kernel without side effects allows.
 * What a kernel captures, and the padding's constant, may differ between locations, so then they vote.
 */
async function mayTile(
  team: Team,
  { steps, reach }: StencilJob,
  kernel: BoundKernel,
  fitsHere: boolean,
): Promise<boolean> {
  if (steps < 2 || !kernel.isIndependentOf()) return false;
  const mayDiffer = kernel.values.some((value) => typeof value === "object");
  return mayDiffer || reach.padding.includes("constant") ? team.agree(fitsHere, (a, b) => a && b) : fitsHere;
}

/** Collective. */
export async function methodFor(team: Team, job: StencilJob): Promise<Method> {
  const { layout, reach, sampling, sink, results } = job;
  const types = job.inputs.map(({ values }) => typeOf(values));
  const cellTypes = types.map((type) => cellTypeOf(type, reach));
  const kernel = kernelOf(job, cellTypes);
  const resultType = numberTypeOf(sink.values);
  const independent = resultType !== undefined && kernel?.isIndependentOf(sink.values as NumberArray) === true;
  const tiles = kernel !== undefined && (await mayTile(team, job, kernel, independent && types[0] === cellTypes[0]));

  const reads = kernel?.reads;
  const isCentred = (input: number) =>
    reads?.every(({ argument, offsets }) => argument !== input || offsets.every(([lo, hi]) => lo === 0 && hi === 0));
  const centred = types.map((_, input) => isCentred(input) === true);
  const cellBytes = types.reduce((sum, type, k) => sum + (centred[k] && !tiles ? 0 : bytesOfCell(type)), 0);
  const tiling = tilingOf(layout, reach, Math.max(1, cellBytes), tiles ? job.steps : 1);
  const inputs = job.inputs.map(({ values, at, strides }, k) => {
    const hasHalo = tiling.steps > 1 || !centred[k];
    const [type, cellType] = [types[k]!, cellTypes[k]!];
    return {
      at,
      strides,
      type,
      cellType,
      hasHalo,
      direct: !hasHalo && type === cellType,
      overwritten: values === sink.values,
    };
  });

  if (kernel?.numeric && resultType !== undefined) {
    const step = sampling.stride.at(-1)!;
    const shape = {
      dimensions: layout.dimensions,
      wide: isWide(layout),
      independent,
      resultType,
      resultStep: results.strides.at(-1)!,
      step,
      inputs: inputs.map(({ type, cellType, direct, strides }) => ({
        type: type.name as NumberType,
        cellType: cellType.name as NumberType,
        step: direct ? step * strides.at(-1)! : step,
      })),
    };
    const run = compiledStencil(kernel, shape, tiling.steps > 1);
    if (run !== undefined)
      return { tiling, inputs, runnerOver: (arrays) => (program) => run(arrays as NumberArray[], program) };
  }
  const f = kernel?.javaScript() ?? plainOf(job.f);
  return {
    tiling,
    inputs: inputs.map((input) => ({ ...input, direct: false })),
    runnerOver: interpreted(job, f, tiling),
  };
}
