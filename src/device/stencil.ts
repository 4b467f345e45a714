import { checkInteger } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Team } from "../../actors/team/team";
import { collective } from "../containers/core/collective";
import type { Layout } from "../containers/core/layout";
import { blockOf } from "../containers/core/store";
import { copyTo } from "../containers/core/transfer";
import {
  type AnyStencilOptions,
  checkCells,
  type Reach as Neighbourhood,
  reachOf,
  type StepOptions,
} from "../containers/stencil/options";
import { containersIn } from "./bindings";
import type { Request } from "./callee";
import { type DeviceArray, newLike } from "./element-types";
import { Invocation, type Operand } from "./invocation";
import type { Resident } from "./resident";
import { StencilStep } from "./stencil-step";
import { shapeOf } from "./workspace";

/** After this many steps we wait for the devices, which keeps their queues short, and tell all locations of a failure. */
const STEPS_BETWEEN_WAITS = 32;

interface StencilRequest extends Request {
  readonly around: Neighbourhood<number>;
  /** More than one only in place. */
  readonly steps: number;
}

/** Collective. In place, a step writes to spare buffers, which then change places with those of the input. */
async function runSteps(
  invocation: Invocation,
  team: Team,
  request: StencilRequest,
  layout: Layout,
  input: Resident,
  target: Resident,
) {
  const { around, steps } = request;
  const output = target === input ? invocation.spareFor(input, shapeOf(layout)) : target;
  const step = new StencilStep(invocation, request, layout, around, input, output);
  // Every location must have finished its set-up before any starts to write, so that a failure there changes nothing.
  await team.meet();
  for (let done = 1; done <= steps; done++) {
    await step.run(team);
    if (output === target) target.markWritten();
    if (done % STEPS_BETWEEN_WAITS === 1 || done === steps) {
      step.checkReads();
      if (done > 1 && done < steps) for (const device of request.workspace.devices) device.finish();
      await team.meet();
      await team.pause();
    }
    if (output === target) continue;
    [input.buffers, output.buffers] = [output.buffers, input.buffers];
    input.markWritten();
  }
}

function checkStencil(
  request: Request,
  { layout }: Operand,
  options: AnyStencilOptions<number> & StepOptions,
): StencilRequest {
  const { call, args } = request;
  request.check();
  const around = reachOf(call, layout, options);
  if (layout.dimensions === 2 && around.padding[0] !== around.padding[1]) {
    throw new ArgumentError(`${call}: on devices, both axes must have the same padding`);
  }
  const radius = around.radius.slice(-layout.dimensions);
  checkCells(
    call,
    layout.inBoxes().largestParts.reduce((cells, part, axis) => cells * (part + 2 * radius[axis]!), 1),
    around,
  );
  if (layout.inBoxes() !== layout && containersIn(call, args).some((store) => !store.layout.replicated)) {
    throw new ArgumentError(`${call}: with a distributed container in args, each location must hold one rectangle`);
  }
  return { ...request, around, steps: checkInteger(`${call}: steps`, options.steps ?? 1, 0) };
}

/** Collective. A container that is not distributed in rectangles goes through the hosts to bands of rows, and back. */
export async function stencilOnDevices(
  given: Request,
  source: Operand,
  result: Operand,
  options: AnyStencilOptions<number> & StepOptions,
): Promise<void> {
  const { call, workspace, args } = given;
  const layout = source.layout.inBoxes();
  let request!: StencilRequest;
  const check = () => {
    request = checkStencil(given, source, options);
    return `radius ${request.around.radius}, ${request.around.padding}, ${request.steps} steps`;
  };
  await collective(
    call,
    { reads: [source, ...containersIn(call, args)], writes: [result], check },
    async (gang, team) => {
      using invocation = new Invocation(call, workspace);
      if (layout === source.layout)
        return await runSteps(invocation, team, request, layout, invocation.hold(source), invocation.hold(result));
      const { values } = await copyTo(gang, blockOf(source), layout);
      const input = invocation.temporary(shapeOf(layout), values as DeviceArray);
      const output =
        result === source
          ? input
          : invocation.temporary(shapeOf(layout), newLike(result.host as DeviceArray, layout.localSize));
      await runSteps(invocation, team, request, layout, input, output);
      output.download();
      result.write((await copyTo<number>(gang, { layout, values: output.host }, result.layout)).values);
    },
  );
}
