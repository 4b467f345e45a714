import type { Graph } from "../graph";
import { stateOf } from "../graph-members";
import type { GraphState } from "../state";
import type { Column } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import type { Site } from "../storage/shard";
import { idsOfLabels } from "../storage/vertex-set";
import { VertexProperty, VertexValues } from "./vertex-property";

/** A number for each vertex. */
export type VertexNumbers<Id extends VertexId = VertexId> = VertexProperty<Id, number, Float64Array>;

/** For each vertex, the id of a vertex that stands for its group. */
export type VertexLabels<Id extends VertexId = VertexId> = VertexProperty<Id, Id>;

type Algorithm<Result> = (site: Site, state: GraphState) => Promise<Result>;

/** Collective. Registers the result before the first await, so that it happens in the order of the user's calls. */
async function compute<Id extends VertexId, Value, Local extends Column<Value>>(
  call: string,
  graph: Graph<Id>,
  algorithm: Algorithm<Column<unknown>>,
): Promise<VertexProperty<Id, Value, Local>> {
  const state = stateOf(call, graph);
  const served = new VertexValues();
  served.vertices = state.vertices;
  const result = new VertexProperty<Id, Value, Local>(state.gang, served);
  await state.operate(async (site) => {
    served.values = await algorithm(site, state);
    // Whoever returns first may ask for a value at once.
    await site.gang.barrier();
  });
  return result;
}

/** Collective. Runs an algorithm that gives a number for each owned vertex. */
export function computeNumbers<Id extends VertexId>(
  call: string,
  graph: Graph<Id>,
  algorithm: Algorithm<Float64Array>,
): Promise<VertexNumbers<Id>> {
  return compute(call, graph, algorithm);
}

/** Collective. Runs an algorithm that gives an index for each owned vertex, and turns those into ids. */
export function computeLabels<Id extends VertexId>(
  call: string,
  graph: Graph<Id>,
  algorithm: Algorithm<Int32Array>,
): Promise<VertexLabels<Id>> {
  return compute(call, graph, async (site, state) =>
    idsOfLabels(site.gang, state.vertices, await algorithm(site, state)),
  );
}
