import { copyValue } from "../../../actors/wire/copy";
import { claim, claimsOf, locally } from "../../containers/core/collective";
import { storeOf } from "../../containers/core/container";
import type { Store } from "../../containers/core/store";
import { agreeOnKind, alignTo } from "../../containers/core/transfer";
import type { DArray } from "../../containers/darray";
import type { DMatrix } from "../../containers/dmatrix";
import type { Batch } from "../../formats/columns";
import type { Elements } from "../../kernels/elements";
import { type Plan, sourcePlan } from "../engine/plan";
import type { Stage } from "../engine/stage";
import { batchesOf, snapshot } from "./memory";

/**
 * A source that reads a container. `take` runs now, as a skeleton that sends nothing, and `emit` gets its result when a
 * job runs, once the locations have found that all read the same container in the same state.
 */
export function fromStore<Taken, T>(
  call: string,
  store: Store<unknown>,
  take: () => Taken,
  emit: (stage: Stage, taken: Taken) => Iterable<Batch<T>> | Promise<Iterable<Batch<T>>>,
): Plan<T> {
  const taken = locally(call, { reads: [store] }, take);
  const claims = claimsOf(call, [store]);
  return sourcePlan<T>(call, async (stage) => {
    claim(stage.team, claims);
    await stage.team.meet();
    return emit(stage, taken);
  });
}

/** Objects are copied, since `apply` and skeletons may change them in place. Those that cannot be sent are shared. */
function copyOf(values: Elements<unknown>): Elements<unknown> {
  if (!Array.isArray(values) || values.every((value) => typeof value !== "object")) return values.slice();
  try {
    return copyValue(values);
  } catch {
    return values.slice();
  }
}

/** An array's elements, or a matrix's rows, as they are at the call. */
export function fromContainer<T>(container: DArray<unknown, unknown> | DMatrix<unknown, unknown>): Plan<T> {
  const store = storeOf(container, "fromContainer: the argument");
  const { layout } = store;
  const take = () => ({ layout, values: copyOf(store.read()) });
  return fromStore("fromContainer", store, take, async (stage, copy): Promise<Iterable<Batch<T>>> => {
    const mine = await alignTo(stage.gang, await agreeOnKind(stage.gang, copy), layout.inRankOrder());
    if (layout.dimensions === 1) return batchesOf(stage, snapshot<T>(mine.values));
    const width = layout.cols.length;
    function* rows(): Generator<T> {
      for (let row = 0; row < mine.layout.localRows.size; row++) {
        yield Array.prototype.slice.call(mine.values, row * width, (row + 1) * width) as T;
      }
    }
    return stage.inBatches(rows());
  });
}
