import { checkChoice, checkFunction, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError, DisposedError } from "../../actors/base/errors";
import type { NumberArray } from "../../actors/base/typed-array";
import type { Gang } from "../../actors/gang/gang";
import type { Handle } from "../../actors/gang/handle";
import { definedKey, release, releaseWhenCollected } from "../../actors/gang/internals";
import type { DSparseMatrix } from "../containers/sparse/dsparse-matrix";
import { ADD, REMOVE_ALL, REMOVE_ONE } from "./build/edits";
import { checkWeight, type EdgeArrays } from "./build/from-edges";
import { noSettings, operate, type Subject } from "./operate";
import { type EdgeInitialiser, EdgeProperty, EdgeValues } from "./properties/edge-property";
import { checkStorable, localValues, type TypedPropertyOptions } from "./properties/local-values";
import { VertexProperty, VertexValues } from "./properties/vertex-property";
import { edgesOf, type GraphState } from "./state";
import type { Column } from "./storage/columns";
import type { VertexId } from "./storage/directory";
import { DIRECTIONS, type Direction } from "./storage/shard";
import { idsWithGhosts } from "./storage/site";
import { locate, lookUp, nameAll } from "./storage/vertex-set";
import { adjacencyMatrix } from "./to-matrix";

export interface DirectionOptions {
  /** Default: `"out"`. */
  direction?: Direction | undefined;
}

const STATE = Symbol("state");

/** For this layer only. */
export function subjectOf(call: string, graph: { [STATE](call: string): GraphState }): Subject {
  if (!(graph instanceof GraphMembers))
    throw new ArgumentError(`${call}: expected a Graph (is an await missing?); got ${show(graph)}`);
  return { gang: graph.gang, state: () => graph[STATE](call) };
}

/** What can be done with a `Graph` once it is made. */
export abstract class GraphMembers<Id extends VertexId> implements Disposable {
  readonly gang: Gang;
  #handle: Handle<GraphState> | undefined;

  /** @internal */
  protected constructor(gang: Gang, state: GraphState) {
    this.gang = gang;
    this.#handle = gang.register(state);
    state.key = definedKey(this.#handle);
    releaseWhenCollected(this, this.#handle);
  }

  get vertexCount(): number {
    return this[STATE]("vertexCount").shard.placement.total;
  }

  /** As of the last flush. An undirected edge counts once. */
  get edgeCount(): number {
    return this[STATE]("edgeCount").shard.edgeCount;
  }

  get directed(): boolean {
    const { incoming, outgoing } = this[STATE]("directed").shard;
    return incoming !== outgoing;
  }

  get weighted(): boolean {
    return this[STATE]("weighted").shard.outgoing.weights !== undefined;
  }

  get multiEdges(): boolean {
    return this[STATE]("multiEdges").multiEdges;
  }

  get idType(): "number" | "string" {
    return this[STATE]("idType").vertices.directory.hasStringIds ? "string" : "number";
  }

  /** The vertices that this location owns, in no promised order. A vertex's position here is its local number. */
  get localIds(): ArrayLike<Id> & Iterable<Id> {
    return this[STATE]("localIds").vertices.ids as Column<VertexId> as Column<Id>;
  }

  /** Local. -1 if this location does not own the vertex. */
  localNumber(id: Id): number {
    return this[STATE]("localNumber").vertices.localNumber(id);
  }

  /** Local. The number of edges of each owned vertex, by local number. */
  localDegrees(options: DirectionOptions = {}): Int32Array {
    return this[STATE]("localDegrees").localDegrees(directionOf("localDegrees", options));
  }

  /** Collective. Copies of the edges out of this location's vertices, by source. An undirected edge is at both its ends. */
  async localEdges(): Promise<EdgeArrays<Id>> {
    return operate("localEdges", subjectOf("localEdges", this), noSettings, edgesOf) as Promise<EdgeArrays<Id>>;
  }

  /**
   * Collective. The adjacency matrix: entry (i, j) is the weight from the i-th least id to the j-th, or 1 without weights.
   * Repeated edges add up, and an undirected graph gives a symmetric matrix.
   */
  toSparseMatrix(): Promise<DSparseMatrix> {
    return adjacencyMatrix(subjectOf("toSparseMatrix", this));
  }

  /** One-sided, like the queries below: any location may ask at any time, and sees the last flush. */
  async hasVertex(id: Id): Promise<boolean> {
    return (await lookUp(this.#live("hasVertex"), id)) >= 0;
  }

  /** The weight of the lightest edge from `source` to `target`: 1 in an unweighted graph, undefined if there is none. */
  async weight(source: Id, target: Id): Promise<number | undefined> {
    const handle = this.#live("weight");
    const [from, to] = await Promise.all([locate("weight", handle, source), locate("weight", handle, target)]);
    return handle.at(from.owner).weightBetween(from.index, to.index);
  }

  /** Ascending, with an entry for each edge. */
  async neighbours(id: Id, options: DirectionOptions = {}): Promise<Id[]> {
    const [handle, direction] = [this.#live("neighbours"), directionOf("neighbours", options)];
    const { index, owner } = await locate("neighbours", handle, id);
    return nameAll(handle, await handle.at(owner).neighboursOf(index, direction)) as Promise<Id[]>;
  }

  /** Local, for any two vertices. Takes effect at the next flush. */
  addEdge(source: Id, target: Id, weight?: number): void {
    if (weight === undefined && this.weighted) checkWeight("addEdge", weight, source, target);
    this[STATE]("addEdge").record("addEdge", ADD, source, target, weight);
  }

  /** Local. At the next flush, removes every edge from `source` to `target`; or one, if its weight is given. */
  removeEdge(source: Id, target: Id, weight?: number): void {
    this[STATE]("removeEdge").record(
      "removeEdge",
      weight === undefined ? REMOVE_ALL : REMOVE_ONE,
      source,
      target,
      weight,
    );
  }

  /**
   * Collective. Applies every location's edits, in rank order and then in the order made; algorithms do so first too.
   * It rebuilds the arrays, so edit in batches. Edits that name an unknown vertex are left out, and make it reject.
   */
  async flush(): Promise<void> {
    await operate("flush", subjectOf("flush", this), noSettings, async () => {});
  }

  /** Every location must call it, in the same order. `initial` runs on each vertex's owner, and returns any value but a promise. */
  vertexProperty<Local extends NumberArray>(
    initial: (id: Id, vertex: number) => number,
    options: TypedPropertyOptions<Local>,
  ): VertexProperty<Id, number, Local>;
  /** A value of any type for each vertex, in a plain array. Every location must call it, in the same order. */
  vertexProperty<Value>(initial: (id: Id, vertex: number) => Value): VertexProperty<Id, Value, Value[]>;
  vertexProperty(
    initial: (id: Id, vertex: number) => unknown,
    options?: TypedPropertyOptions<NumberArray>,
  ): VertexProperty<Id, unknown> {
    checkFunction("vertexProperty: initial", initial);
    const { vertices } = this[STATE]("vertexProperty");
    const { ids } = vertices;
    const values = localValues("vertexProperty", options, ids.length);
    for (let vertex = 0; vertex < values.length; vertex++) {
      values[vertex] = checkStorable(values, initial(ids[vertex] as Id, vertex));
    }
    return new VertexProperty(this.gang, Object.assign(new VertexValues(), { vertices, values }));
  }

  /** Collective. `initial` runs with each edge's source, now and for edges added later. Undirected: lesser id first. */
  edgeProperty<Local extends NumberArray>(
    initial: EdgeInitialiser<Id, number>,
    options: TypedPropertyOptions<Local>,
  ): Promise<EdgeProperty<Id, number, Local>>;
  /** Collective. A value of any type for each edge, in a plain array. `initial` runs where the edge's source is. */
  edgeProperty<Value>(initial: EdgeInitialiser<Id, Value>): Promise<EdgeProperty<Id, Value, Value[]>>;
  async edgeProperty(
    initial: EdgeInitialiser<Id, unknown>,
    options?: TypedPropertyOptions<NumberArray>,
  ): Promise<EdgeProperty<Id, unknown>> {
    const state = this[STATE]("edgeProperty");
    const served = new EdgeValues(initial as EdgeInitialiser<VertexId, unknown>);
    served.vertices = state.vertices;
    const property = new EdgeProperty<Id, unknown>(this.gang, state, served);
    const check = () => {
      checkFunction("edgeProperty: initial", initial);
      served.values = localValues("edgeProperty", options, 0);
      return { type: served.values.constructor.name };
    };
    try {
      await operate("edgeProperty", subjectOf("edgeProperty", this), check, async (site) => {
        served.follow(site, await idsWithGhosts(site));
        state.followers.add(served);
      });
    } catch (error) {
      property.dispose();
      throw error;
    }
    return property;
  }

  /** Local, and does not wait. The memory is freed once every location has called it, or dropped the graph. */
  dispose(): void {
    if (this.#handle !== undefined) release(this.#handle);
    this.#handle = undefined;
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal */
  [STATE](call: string): GraphState {
    return this.#live(call).local;
  }

  #live(call: string): Handle<GraphState> {
    if (this.#handle === undefined) throw new DisposedError(`${call}: the graph has been disposed`);
    return this.#handle;
  }
}

function directionOf(call: string, options: DirectionOptions): Direction {
  checkOptions(call, options, ["direction"]);
  return checkChoice(`${call}: direction`, options.direction ?? "out", DIRECTIONS);
}
