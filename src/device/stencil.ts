import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { breathe } from "../../actors/gang/internals";
import { collective } from "../containers/core/collective";
import { isContiguous, type Layout } from "../containers/core/layout";
import { blockOf } from "../containers/core/store";
import { copyTo } from "../containers/core/transfer";
import { checkCells, type Reach as Neighbourhood } from "../containers/stencil/options";
import { failTogether, gatherOrFail } from "../formats/together";
import { containersIn } from "./bindings";
import { type DeviceArray, newLike } from "./element-types";
import { Halo, sitesOf } from "./halo";
import { Invocation, type Operand } from "./invocation";
import type { Request } from "./map";
import type { Resident } from "./resident";
import { StencilStep } from "./stencil-step";
import { shapeOf } from "./workspace";

/** Waiting for the devices this often bounds their queues, and lets the location answer messages. */
const STEPS_BETWEEN_WAITS = 32;

export interface StencilRequest extends Request {
  readonly around: Neighbourhood<number>;
  /** More than one only in place. */
  readonly steps: number;
}

/** Collective. In place, a step writes to spare buffers, which then change places with those of the input. */
async function runSteps(
  invocation: Invocation,
  team: Gang,
  request: StencilRequest,
  layout: Layout,
  input: Resident,
  target: Resident,
) {
  const { around, steps } = request;
  const output = target === input ? invocation.temporary(shapeOf(layout), input.host) : target;
  let step!: StencilStep;
  const all = await gatherOrFail(team, () => {
    step = new StencilStep(invocation, request, layout, around, input, output);
    return sitesOf(input, layout);
  });
  const own = all[team.rank]!;
  const sites = layout.replicated ? own : all.flat();
  const halo = await failTogether(
    team,
    () => new Halo(invocation, team, input, layout, sites, step.reach, around.padding[1] === "wrap"),
  );

  for (let done = 1; done <= steps; done++) {
    await step.run(halo, own);
    if (output === target) target.markWritten();
    if (done % STEPS_BETWEEN_WAITS === 1 || done === steps) {
      await failTogether(team, () => step.checkReads());
      await breathe(team);
    }
    if (output === target) continue;
    [input.buffers, output.buffers] = [output.buffers, input.buffers];
    input.markWritten();
  }
}

/** Collective. A container that is not distributed in rectangles goes through the hosts to bands of rows, and back. */
export async function stencilOnDevices(request: StencilRequest, source: Operand, result: Operand): Promise<void> {
  const { call, workspace, args, around, steps } = request;
  if (source.layout.dimensions === 2 && around.padding[0] !== around.padding[1]) {
    throw new ArgumentError(`${call}: on devices, both axes must have the same padding`);
  }
  const isInRectangles = isContiguous(source.layout.rows) && isContiguous(source.layout.cols);
  const layout = isInRectangles ? source.layout : source.layout.inRankOrder();
  for (let rank = 0; rank < layout.locations; rank++) {
    const cells =
      (layout.rowsOf(rank).size + 2 * around.radius[0]!) * (layout.colsOf(rank).size + 2 * around.radius[1]!);
    checkCells(call, cells, around);
  }
  const extras = containersIn(call, args);
  if (!isInRectangles && extras.some((store) => !store.layout.replicated)) {
    throw new ArgumentError(`${call}: with a distributed container in args, each location must hold one rectangle`);
  }
  const detail = `radius ${around.radius}, ${around.padding}, ${steps} steps`;
  await collective(call, { reads: [source, ...extras], writes: [result], detail }, async (team) => {
    using invocation = new Invocation(call, workspace);
    if (isInRectangles)
      return await runSteps(invocation, team, request, layout, invocation.hold(source), invocation.hold(result));
    const { values } = await copyTo(team, blockOf(source), layout);
    const input = invocation.temporary(shapeOf(layout), values as DeviceArray);
    const output =
      result === source
        ? input
        : invocation.temporary(shapeOf(layout), newLike(result.host as DeviceArray, layout.localSize));
    await runSteps(invocation, team, request, layout, input, output);
    output.download();
    result.write((await copyTo<number>(team, { layout, values: output.host }, result.layout)).values);
  });
}
