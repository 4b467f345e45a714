/** Takes a complex tensor along its route, and transforms it at each stop. */
import type { Gang } from "../../actors/gang/gang";
import type { ComplexArray } from "../kernels/fft/block";
import { type ComplexRoom, takeComplexRoom } from "../kernels/fft/spares";
import type { Stop } from "./route";
import { type Field, visit } from "./visit";

/** Collective over a team's gang. `source` has the layout of the first stop, and is only read. `result` has that of the last. */
export async function travel(
  gang: Gang,
  stops: readonly Stop[],
  source: ComplexArray,
  result: ComplexArray,
  inverse: boolean,
): Promise<void> {
  const end: Field = { layout: stops.at(-1)!.layout, values: result };
  const busy = stops.filter(({ axes }) => axes.length > 0);
  let field: Field = { layout: stops[0]!.layout, values: source };
  let workspace: ComplexRoom | undefined;
  for (const [k, stop] of (busy.length > 0 ? busy : stops.slice(0, 1)).entries()) {
    const { layout } = stop;
    // Between stops the tensor rests in the result's memory, unless it would have to go there only to come back.
    const restsInResult = layout.matches(end.layout) || (busy[k + 1] ?? end).layout.matches(end.layout);
    const room = restsInResult ? undefined : takeComplexRoom(layout.localSize);
    const next = room === undefined ? end : { layout, values: room };
    await visit(gang, field, stop, next, inverse);
    workspace?.release();
    [field, workspace] = [next, room];
  }
}
