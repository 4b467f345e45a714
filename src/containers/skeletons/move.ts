import { checkInteger } from "../../../actors/base/checks";
import { copyValue } from "../../../actors/wire/copy";
import type { Elements } from "../../kernels/elements";
import { collective, locally } from "../core/collective";
import type { Layout } from "../core/layout";
import { blockOf, OwnedStore, type Store } from "../core/store";
import { copyTo } from "../core/transfer";

export function copyStore<T>(source: Store<T>): OwnedStore<T> {
  return locally("copy", { reads: [source] }, () => {
    const values = source.read();
    const copy = Array.isArray(values) ? copyValue(values) : values.slice();
    return new OwnedStore<T>(source.gang, source.layout, copy, source.root.part.untyped);
  });
}

export async function redistributeStore<T>(source: Store<T>, layout: Layout): Promise<OwnedStore<T>> {
  const result = OwnedStore.pending<T>(source.gang, layout, source.root.live().untyped);
  await collective("redistribute", { reads: [source], writes: [result] }, async (team) => {
    result.adopt((await copyTo(team, blockOf(source), layout)).values);
  });
  return result;
}

/** All elements in row-major order: on `root`, or with none, on every location. */
export async function gatherStore<T>(source: Store<T>, root?: number): Promise<Elements<T> | undefined> {
  if (root !== undefined) checkInteger("gather: root", root, 0, source.gang.size - 1);
  const call = root === undefined ? "allGather" : `gather to rank ${root}`;
  const whole = await collective(call, { reads: [source] }, (team) =>
    copyTo(team, blockOf(source), source.layout.whole(root)),
  );
  return root === undefined || root === source.gang.rank ? whole.values : undefined;
}
