import { storeOf } from "../../containers/core/container";
import { agreeOnKind, alignTo } from "../../containers/core/transfer";
import type { DArray } from "../../containers/darray";
import type { DMatrix } from "../../containers/dmatrix";
import { type Plan, sourcePlan } from "../engine/plan";
import { batchesOf, snapshot } from "./memory";

/** An array's elements, or a matrix's rows, as they are at the call. */
export function fromContainer<T>(container: DArray<unknown, unknown> | DMatrix<unknown, unknown>): Plan<T> {
  const store = storeOf(container, "fromContainer: the argument");
  const { layout } = store;
  const copy = { layout, values: store.read().slice() };
  return sourcePlan<T>("fromContainer", async (stage) => {
    await stage.agree();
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
