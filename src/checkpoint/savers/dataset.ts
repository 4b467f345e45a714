import { isTypedArray } from "../../../actors/base/typed-array";
import { Dataset } from "../../dataflow/dataset";
import { PLAN } from "../../dataflow/dataset-actions";
import { type Start, sourcePlan } from "../../dataflow/engine/plan";
import { schedulerOf } from "../../dataflow/engine/scheduler";
import { batchesOf } from "../../dataflow/sources/memory";
import { arrayOf, type Batch, isNumbers, numberBlock, packPrimitives } from "../../formats/columns";
import type { Column } from "../files/manifest";
import { evenShare, readBlocks } from "../files/read-column";
import { ColumnWriter, type Destination } from "../files/write-column";
import type { Saver } from "./saver";

function writeItems(to: Destination): Start<Column> {
  return (stage) => {
    const writer = new ColumnWriter(stage.team, to, "items", Array);
    stage.own({ dispose: () => writer[Symbol.dispose]() });
    // Each change between numbers and other items starts a file, so only the leading numbers go into .npy.
    let allNumbers = true;
    const push = (batch: Batch) => {
      const block = allNumbers && Array.isArray(batch) && typeof batch[0] === "number" ? packPrimitives(batch) : batch;
      if (allNumbers && block !== undefined && isNumbers(block)) return writer.append(block.values);
      allNumbers = false;
      writer.append(arrayOf(batch) as unknown[]);
    };
    return { sinks: [{ push }], finish: () => writer.finish() };
  };
}

/** The items that `rank` wrote. */
function shareWrittenBy(rank: number, { pieces }: Column): { start: number; end: number } {
  const own = pieces.filter((piece) => piece.rank === rank);
  const start = own[0]?.start ?? 0;
  return { start, end: own.reduce((end, { length }) => end + length, start) };
}

/** One column of the items, in their order. It comes back kept, so that it outlives the files. */
export const dataset: Saver<Dataset<unknown>, { items: Column }> = {
  holds: (value) => value instanceof Dataset,

  async save(container, to) {
    const [scheduler, input] = [schedulerOf(container.gang), container[PLAN]];
    // Saving does not use up one of the readings that `keep(times)` allows.
    scheduler.beforeNextJob(() => {
      if (input.kept !== undefined) input.keeps++;
    });
    return {
      items: await scheduler.submit(container.gang, { name: "checkpoints.save", input, start: writeItems(to) }),
    };
  },

  restore({ items }, { gang, folder, hasSameSize }) {
    const plan = sourcePlan("checkpoints.restore", function* (stage) {
      const { start, end } = hasSameSize ? shareWrittenBy(stage.rank, items) : evenShare(items, stage);
      for (const block of readBlocks(folder, items, start, end)) {
        yield* batchesOf(stage, isTypedArray(block) ? numberBlock(block as Float64Array) : (block as unknown[]));
      }
    });
    return new Dataset(gang, plan).execute();
  },
};
