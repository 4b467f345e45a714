import { together } from "../../../actors/team/team";
import { arrayDistributionOf } from "../../containers/core/distribution";
import { buildSparse, DSparseMatrix, meetAt } from "../../containers/sparse/dsparse-matrix";
import { Intake, shapeFor } from "../../containers/sparse/intake";
import { visitEntries } from "../../containers/sparse/shard";
import { readTriples, type Triples, writeTriples } from "../files/triples";
import { describeLayout, layoutFrom, type StoredLayout } from "./layouts";
import type { Saver } from "./saver";

interface Fields extends Triples {
  shape: readonly [number, number];
  layout: StoredLayout;
}

export const sparse: Saver<DSparseMatrix, Fields> = {
  holds: (value) => value instanceof DSparseMatrix,

  save: (matrix, to) =>
    together(matrix.gang, "checkpoints.save (a sparse matrix)", async (team) => {
      const shard = await meetAt(team, matrix);
      return {
        shape: [matrix.rows, matrix.cols],
        layout: describeLayout(matrix.gang, "array", shard.rowLayout),
        ...(await writeTriples(team, to, true, (add) => visitEntries(shard, add))),
      };
    }),

  restore: (part, { gang, folder, hasSameSize }) =>
    buildSparse(gang, "checkpoints.restore (a sparse matrix)", async (team) => {
      const [rowCount, colCount] = part.shape;
      const layout = layoutFrom(gang, "array", [rowCount], part.layout, hasSameSize);
      const intake = new Intake(team, shapeFor(team, rowCount, colCount, arrayDistributionOf(layout)));
      function* entries(): Generator<void> {
        for (const { rows, cols, values } of readTriples(folder, part, team)) {
          for (let k = 0; k < rows.length; k++) {
            intake.add(rows[k]!, cols[k]!, values![k]!);
            if (intake.isFull) yield;
          }
        }
      }
      return intake.finish(entries());
    }),
};
