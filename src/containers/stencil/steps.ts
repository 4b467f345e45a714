import type { Team } from "../../../actors/team/team";
import { arrayOf, RESULTS } from "../../kernels/stencil/program";
import { constantOf } from "./buffers";
import { methodFor, type StencilJob } from "./method";
import { StencilPlan } from "./plan";

/** Collective. Applies a stencil to this location's block. Each pass starts with one exchange of halos. */
export async function takeSteps(team: Team, job: StencilJob): Promise<void> {
  const { call, layout, reach, sampling, steps, sink, results } = job;
  const { tiling, inputs, runnerOver } = await methodFor(team, job);
  const plan = StencilPlan.of(call, layout, { reach, sampling, tiling, inputs, results });
  const buffers = plan.borrow();
  const arrays = buffers.with(RESULTS, sink.values);
  for (const [k, { values }] of job.inputs.entries()) {
    arrays[arrayOf(k, "block")] = values;
    arrays[arrayOf(k, "constant")]![0] = constantOf(inputs[k]!.type, reach);
  }
  const run = runnerOver(arrays);
  const swap = (k: number) => plan.exchange.swap(team, arrays[arrayOf(k, "outbox")]!, arrays[arrayOf(k, "halo")]!);

  for (let done = 0; done < steps; done += tiling.steps) {
    if (done > 0) await team.pause();
    run(done === 0 ? plan.packAll : plan.packFirst);
    const changed = done === 0 ? inputs : inputs.slice(0, 1);
    await Promise.all(changed.map(({ hasHalo }, k) => hasHalo && swap(k)));
    run(plan.pass(Math.min(tiling.steps, steps - done)));
  }
  plan.giveBack(buffers);
}
