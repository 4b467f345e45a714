import { buildSparse, type DSparseMatrix } from "../containers/sparse/dsparse-matrix";
import { Intake, shapeFor } from "../containers/sparse/intake";
import type { Subject } from "./operate";

/** Collective. A vertex's index, its position among the sorted ids, is its row and its column. */
export function adjacencyMatrix(graph: Subject): Promise<DSparseMatrix> {
  return buildSparse(graph.gang, "toSparseMatrix", async (team) => {
    const { placement, count, indices, outgoing } = await graph.state().enter(team);
    const { offsets, targets, weights } = outgoing;
    const intake = new Intake(team, shapeFor(team, placement.total, placement.total));
    function* addRows(): Generator<void> {
      for (let vertex = 0; vertex < count; vertex++) {
        for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) {
          intake.add(indices[vertex]!, indices[targets[edge]!]!, weights?.[edge] ?? 1);
        }
        if (intake.isFull) yield;
      }
    }
    return intake.finish(addRows());
  });
}
