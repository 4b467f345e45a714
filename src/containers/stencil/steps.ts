import type { Team } from "../../../actors/team/team";
import { type Elements, type Sink, typeOf } from "../../kernels/elements";
import type { Strided } from "../../kernels/rectangles";
import type { StencilFunction } from "../../kernels/stencil/callback-loop";
import { interpreter } from "../../kernels/stencil/interpreter";
import { arrayOf, RESULTS } from "../../kernels/stencil/program";
import type { Layout } from "../core/layout";
import { bytesOfCell, cellTypeOf, constantOf } from "./buffers";
import type { Reach, Sampling } from "./options";
import { StencilPlan } from "./plan";
import { tilingOf } from "./tiling";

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

/** Smaller blocks do not repay a loop compiled for their strides. */
const LARGE_BLOCK = 2 ** 14;

/** Collective. Applies a stencil to this location's block. */
export async function takeSteps(team: Team, job: StencilJob): Promise<void> {
  const { call, f, layout, reach, sampling, steps, sink, results } = job;
  const types = job.inputs.map(({ values }) => typeOf(values));
  const cellTypes = types.map((type) => cellTypeOf(type, reach));
  const cellBytes = cellTypes.reduce((sum, type) => sum + bytesOfCell(type), 0);
  const tiling = tilingOf(layout, reach, cellBytes, process.env.T_TILE && types[0] === cellTypes[0] ? steps : 1);
  const inputs = job.inputs.map(({ values, at, strides }, k) => ({
    at,
    strides,
    type: types[k]!,
    cellType: cellTypes[k]!,
    direct: false,
    hasHalo: true,
    overwritten: values === sink.values,
  }));
  const plan = StencilPlan.of(call, layout, { reach, sampling, tiling, inputs, results });

  const buffers = plan.borrow();
  const arrays = buffers.with(RESULTS, sink.values);
  for (const [k, { values }] of job.inputs.entries()) {
    arrays[arrayOf(k, "block")] = values;
    arrays[arrayOf(k, "constant")]![0] = constantOf(types[k]!, reach);
  }
  const hidden = reach.radius.length - layout.dimensions;
  const constants = {
    inputs: inputs.length,
    radius: reach.radius.slice(hidden),
    fixedStrides: tiling.strides.slice(hidden, -1).map((stride) => (layout.localSize < LARGE_BLOCK ? 0 : stride)),
    step: sampling.stride.at(-1)!,
    resultStep: results.strides.at(-1)!,
    wide: layout.cols.length >= 2 ** 31,
  };
  const run = interpreter(call, f, constants, arrays, sink);

  for (let done = 0; done < steps; done += tiling.steps) {
    if (done > 0) await team.pause();
    run(done === 0 ? plan.packAll : plan.packFirst);
    const changed = [...inputs.keys()].filter((k) => inputs[k]!.hasHalo && (k === 0 || done === 0));
    await Promise.all(
      changed.map((k) => plan.exchange.swap(team, arrays[arrayOf(k, "outbox")]!, arrays[arrayOf(k, "halo")]!)),
    );
    run(plan.pass(Math.min(tiling.steps, steps - done)));
  }
  plan.giveBack(buffers);
}
