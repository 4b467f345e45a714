/** Takes a complex tensor along its route, and transforms it at each stop. */
import type { Gang } from "../../actors/gang/gang";
import { transfer } from "../containers/core/transfer";
import { allocateToFill } from "../kernels/allocate";
import { checkCapacity } from "../kernels/elements";
import { type ComplexArray, transformBlock } from "../kernels/fft/block";
import type { Stop } from "./route";

/** First touching new memory costs more than a transform, so a gang's last workspace is used again unless it was collected. */
const workspaces = new WeakMap<Gang, WeakRef<ComplexArray>>();

export function newComplexArray(length: number): ComplexArray {
  checkCapacity(Float64Array, length);
  return { re: allocateToFill(Float64Array, length), im: allocateToFill(Float64Array, length) };
}

function takeWorkspace(owner: Gang, length: number): ComplexArray {
  const kept = workspaces.get(owner)?.deref();
  workspaces.delete(owner);
  return kept?.re.length === length ? kept : newComplexArray(length);
}

/** Collective over a team's gang. `source` lies as the first stop does, and is only read. `result` lies as the last. */
export async function travel(
  { gang, parent }: { readonly gang: Gang; readonly parent: Gang },
  stops: readonly Stop[],
  source: ComplexArray,
  result: ComplexArray,
  inverse: boolean,
): Promise<void> {
  let values = source;
  let workspace: ComplexArray | undefined;
  for (const [k, { layout, axes }] of stops.entries()) {
    if (k === 0 && axes.length === 0 && stops.length > 1) continue;
    const here = layout.matches(stops.at(-1)!.layout) ? result : takeWorkspace(parent, layout.localSize);
    if (here !== result) workspace = here;
    for (const part of k === 0 ? [] : (["re", "im"] as const)) {
      await transfer(gang, { layout: stops[k - 1]!.layout, values: values[part] }, { layout, values: here[part] });
    }
    const shape = layout.localAxes.map(({ size }) => size);
    if (k === 0 || axes.length > 0) transformBlock(k === 0 ? source : here, here, shape, axes, inverse);
    values = here;
  }
  if (workspace !== undefined) workspaces.set(parent, new WeakRef(workspace));
}
