import { checkInteger } from "../../../actors/base/checks";
import { copyValue } from "../../../actors/wire/copy";
import type { Elements } from "../../kernels/elements";
import { collective, locally } from "../core/collective";
import type { Layout } from "../core/layout";
import { blockOf, OwnedStore, type Store } from "../core/store";
import { copyTo } from "../core/transfer";

export function copyStore<T>(source: Store<T>): OwnedStore<T> {
  const copy = OwnedStore.pending<T>(source.gang, source.layout, source.root.part.untyped);
  locally("copy", { reads: [source], writes: [copy] }, () => {
    const values = source.read();
    copy.adopt(Array.isArray(values) ? copyValue(values) : values.slice());
  });
  return copy;
}

export async function redistributeStore<T>(source: Store<T>, layout: Layout): Promise<OwnedStore<T>> {
  const result = OwnedStore.pending<T>(source.gang, layout, source.root.part.untyped);
  await collective("redistribute", { reads: [source], writes: [result] }, async (gang) => {
    result.adopt((await copyTo(gang, blockOf(source), layout)).values);
  });
  return result;
}

/** All elements in row-major order: on `root`, or with none, on every location. */
export async function gatherStore<T>(source: Store<T>, root?: number): Promise<Elements<T> | undefined> {
  const check = () =>
    root === undefined ? undefined : `to rank ${checkInteger("gather: root", root, 0, source.gang.size - 1)}`;
  const whole = await collective(root === undefined ? "allGather" : "gather", { reads: [source], check }, (gang) =>
    copyTo(gang, blockOf(source), source.layout.whole(root)),
  );
  return root === undefined || root === source.gang.rank ? whole.values : undefined;
}
