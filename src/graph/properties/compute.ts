import type { Graph } from "../graph";
import { subjectOf } from "../graph-members";
import { operate } from "../operate";
import type { Column } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { idsOfLabels, type Site } from "../storage/site";
import { VertexProperty, VertexValues } from "./vertex-property";

/** A number for each vertex. */
export type VertexNumbers<Id extends VertexId = VertexId> = VertexProperty<Id, number, Float64Array>;

/** For each vertex, the id of a vertex that stands for its group. */
export type VertexLabels<Id extends VertexId = VertexId> = VertexProperty<Id, Id>;

type Algorithm<Settings, Result> = (site: Site, settings: Settings) => Promise<Result>;

/** Collective. Registers the result before the first await, so that it happens in the order of the user's calls. */
async function compute<Id extends VertexId, Settings, Value, Local extends Column<Value>>(
  call: string,
  graph: Graph<Id>,
  check: () => Settings,
  algorithm: Algorithm<Settings, Column<unknown>>,
): Promise<VertexProperty<Id, Value, Local>> {
  const subject = subjectOf(call, graph);
  const served = new VertexValues();
  const result = new VertexProperty<Id, Value, Local>(subject.gang, served);
  try {
    await operate(call, subject, check, async (site, settings) => {
      served.vertices = site.vertices;
      served.values = await algorithm(site, settings);
    });
  } catch (error) {
    result.dispose();
    throw error;
  }
  return result;
}

/** Collective. Runs an algorithm that gives a number for each owned vertex. `check` is as in `operate`. */
export function computeNumbers<Id extends VertexId, Settings>(
  call: string,
  graph: Graph<Id>,
  check: () => Settings,
  algorithm: Algorithm<Settings, Float64Array>,
): Promise<VertexNumbers<Id>> {
  return compute(call, graph, check, algorithm);
}

/** Collective. Runs an algorithm that gives an index for each owned vertex, and turns those into ids. */
export function computeLabels<Id extends VertexId, Settings>(
  call: string,
  graph: Graph<Id>,
  check: () => Settings,
  algorithm: Algorithm<Settings, Int32Array>,
): Promise<VertexLabels<Id>> {
  return compute(call, graph, check, async (site, settings) => idsOfLabels(site, await algorithm(site, settings)));
}
