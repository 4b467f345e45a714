import { checkChoice, checkFunction, checkInteger, checkOptions, show } from "../../actors/base/checks";
import { ArgumentError, DisposedError } from "../../actors/base/errors";
import type { NumberArray } from "../../actors/base/typed-array";
import type { Gang } from "../../actors/gang/gang";
import type { Handle } from "../../actors/gang/handle";
import { checkGang, release, releaseWhenCollected } from "../../actors/gang/internals";
import { checkEdgeFileOptions, EDGE_FILE_OPTIONS, type EdgeFileOptions } from "../formats/edge-lists/edge-file";
import type { Paths } from "../formats/list-files";
import { failTogether } from "../formats/together";
import { assemble, checkGraphOptions, type Draft, GRAPH_OPTIONS, type GraphOptions } from "./build/assemble";
import { ADD, REMOVE_ALL, REMOVE_ONE } from "./build/edits";
import {
  checkWeight,
  draftFromEdges,
  type EdgeArrays,
  type EdgeSource,
  type FromEdgesOptions,
} from "./build/from-edges";
import { draftFromFile } from "./build/from-file";
import {
  draftFromRecipe,
  type GeneratorOptions,
  gridRecipe,
  kroneckerRecipe,
  type Recipe,
  uniformRecipe,
} from "./build/generators";
import { type EdgeInitialiser, EdgeProperty, EdgeValues } from "./properties/edge-property";
import { checkStorable, localValues, type TypedPropertyOptions } from "./properties/local-values";
import { VertexProperty, VertexValues } from "./properties/vertex-property";
import { GraphState } from "./state";
import type { Column } from "./storage/columns";
import type { VertexId } from "./storage/directory";
import { inPrivate } from "./storage/exchange";
import { DIRECTIONS, type Direction } from "./storage/shard";
import { locate, lookUp, nameAll } from "./storage/vertex-set";

export interface ReadGraphOptions extends GraphOptions, EdgeFileOptions {}

export interface KroneckerOptions extends GeneratorOptions {
  /** Edges drawn for each vertex. Default: 16. */
  degree?: number | undefined;
}

export interface DirectionOptions {
  /** Default: `"out"`. */
  direction?: Direction | undefined;
}

const STATE = Symbol("state");

/** For this layer only. */
export function stateOf(call: string, graph: { [STATE](call: string): GraphState }): GraphState {
  if (!(graph instanceof Graph))
    throw new ArgumentError(`${call}: expected a Graph (is an await missing?); got ${show(graph)}`);
  return graph[STATE](call);
}

/**
 * A graph with a fixed set of vertices, spread over a gang. Each location owns some vertices and their edges.
 * The static methods are collective, and reject on every location alike.
 */
export class Graph<Id extends VertexId = VertexId> implements Disposable {
  readonly gang: Gang;
  #handle: Handle<GraphState> | undefined;

  private constructor(state: GraphState) {
    this.gang = state.gang;
    this.#handle = state.gang.register(state);
    releaseWhenCollected(this, this.#handle);
  }

  /**
   * Reads an edge list, CSV, Matrix Market, DIMACS or Graphalytics file, gzipped or not, each location its share.
   * Ids are numbers if all are integers, and strings otherwise. A file that states no direction is directed.
   */
  static read(gang: Gang, paths: Paths, options: ReadGraphOptions & { ids: "number" }): Promise<Graph<number>>;
  static read(gang: Gang, paths: Paths, options: ReadGraphOptions & { ids: "string" }): Promise<Graph<string>>;
  static read(gang: Gang, paths: Paths, options?: ReadGraphOptions): Promise<Graph>;
  static async read(gang: Gang, paths: Paths, options: ReadGraphOptions = {}): Promise<Graph> {
    checkBuild("Graph.read", gang, options, EDGE_FILE_OPTIONS);
    checkEdgeFileOptions("Graph.read", options);
    return Graph.#build(gang, options, (team) => draftFromFile(team, paths, options));
  }

  /** From a Dataset, or from the edges that each location brings, whichever they are. Directed by default. */
  static fromEdges(gang: Gang, edges: EdgeSource<number>, options?: FromEdgesOptions<number>): Promise<Graph<number>>;
  static fromEdges(gang: Gang, edges: EdgeSource<string>, options?: FromEdgesOptions<string>): Promise<Graph<string>>;
  static fromEdges(gang: Gang, edges: EdgeSource<VertexId>, options?: FromEdgesOptions): Promise<Graph>;
  static async fromEdges(gang: Gang, edges: EdgeSource<VertexId>, options: FromEdgesOptions = {}): Promise<Graph> {
    checkBuild("Graph.fromEdges", gang, options, ["vertices"]);
    return Graph.#build(gang, options, (team) => draftFromEdges(team, edges, options));
  }

  /** The vertices 0 to `vertexCount - 1`, and no edges yet. Directed by default. */
  static async empty(gang: Gang, vertexCount: number, options: GraphOptions = {}): Promise<Graph<number>> {
    checkBuild("Graph.empty", gang, options, []);
    const recipe = uniformRecipe(checkInteger("Graph.empty: vertexCount", vertexCount, 0), 0);
    return Graph.#generate(gang, recipe, { ...options, directed: options.directed ?? true });
  }

  /** Graph500's generator, on the vertices 0 to 2^scale - 1. Generated graphs are undirected by default. */
  static async kronecker(gang: Gang, scale: number, options: KroneckerOptions = {}): Promise<Graph<number>> {
    checkBuild("Graph.kronecker", gang, options, ["seed", "degree"]);
    const degree = checkInteger("Graph.kronecker: degree", options.degree ?? 16, 0);
    const recipe = kroneckerRecipe(checkInteger("Graph.kronecker: scale", scale, 0, 30), degree, options.seed ?? 1);
    return Graph.#generate(gang, recipe, options);
  }

  /** Vertex `row * cols + col` has an edge to the one on its right and to the one below. */
  static async grid(gang: Gang, rows: number, cols: number, options: GeneratorOptions = {}): Promise<Graph<number>> {
    checkBuild("Graph.grid", gang, options, ["seed"]);
    const recipe = gridRecipe(checkInteger("Graph.grid: rows", rows, 1), checkInteger("Graph.grid: cols", cols, 1));
    return Graph.#generate(gang, recipe, options);
  }

  /** Draws each edge uniformly between two different vertices. Repeats merge, unless `multiEdges` is set. */
  static async random(
    gang: Gang,
    vertexCount: number,
    edgeCount: number,
    options: GeneratorOptions = {},
  ): Promise<Graph<number>> {
    checkBuild("Graph.random", gang, options, ["seed"]);
    checkInteger("Graph.random: edgeCount", edgeCount, 0);
    checkInteger("Graph.random: vertexCount", vertexCount, edgeCount > 0 ? 2 : 0);
    return Graph.#generate(gang, uniformRecipe(vertexCount, edgeCount), options);
  }

  static #generate(gang: Gang, recipe: Recipe, options: GeneratorOptions): Promise<Graph<number>> {
    checkInteger("the generator's seed", options.seed ?? 1, 0);
    return Graph.#build(gang, options, (team) => draftFromRecipe(team, recipe, options));
  }

  static async #build<Id extends VertexId>(
    gang: Gang,
    options: GraphOptions,
    makeDraft: (team: Gang) => Promise<Draft>,
  ): Promise<Graph<Id>> {
    const state = new GraphState(gang, options.multiEdges ?? false);
    const graph = new Graph<Id>(state);
    await inPrivate(gang, async (team) => {
      const draft = await makeDraft(team);
      [state.vertices, state.shard] = await assemble(team, draft, options);
      state.weightFault = draft.weightFault;
      await team.barrier();
    });
    return graph;
  }

  get vertexCount(): number {
    return this[STATE]("vertexCount").shard.placement.total;
  }

  /** As of the last commit. An undirected edge counts once. */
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
    const state = this[STATE]("localEdges");
    return state.operate((site) => state.localEdges(site)) as Promise<EdgeArrays<Id>>;
  }

  /** One-sided, like the queries below: any location may ask at any time, and sees the last commit. */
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

  /** Local, for any two vertices. Takes effect at the next commit. */
  addEdge(source: Id, target: Id, weight?: number): void {
    if (weight === undefined && this.weighted) checkWeight("addEdge", weight, source, target);
    this[STATE]("addEdge").record("addEdge", ADD, source, target, weight);
  }

  /** Local. At the next commit, removes every edge from `source` to `target`; or one, if its weight is given. */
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
  async commit(): Promise<void> {
    await this[STATE]("commit").operate(async () => {});
  }

  /** Every location must call it, in the same order. `initial` runs on each vertex's owner, and may return anything. */
  vertexProperty<Local extends NumberArray>(
    initial: (id: Id, vertex: number) => number,
    options: TypedPropertyOptions<Local>,
  ): VertexProperty<Id, number, Local>;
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
  edgeProperty<Value>(initial: EdgeInitialiser<Id, Value>): Promise<EdgeProperty<Id, Value, Value[]>>;
  async edgeProperty(
    initial: EdgeInitialiser<Id, unknown>,
    options?: TypedPropertyOptions<NumberArray>,
  ): Promise<EdgeProperty<Id, unknown>> {
    checkFunction("edgeProperty: initial", initial);
    const state = this[STATE]("edgeProperty");
    const served = new EdgeValues(
      localValues("edgeProperty", options, 0),
      initial as EdgeInitialiser<VertexId, unknown>,
    );
    served.vertices = state.vertices;
    const property = new EdgeProperty<Id, unknown>(state, served);
    await state.operate(async (site) => {
      const ids = await state.idsWithGhosts(site.gang, site);
      await failTogether(site.gang, () => served.follow(site, ids));
      state.followers.add(served);
    });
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

function checkBuild(call: string, gang: Gang, options: GraphOptions, more: readonly string[]): void {
  checkGang(gang);
  checkOptions(call, options, [...GRAPH_OPTIONS, ...more]);
  checkGraphOptions(call, options);
}

function directionOf(call: string, options: DirectionOptions): Direction {
  checkOptions(call, options, ["direction"]);
  return checkChoice(`${call}: direction`, options.direction ?? "out", DIRECTIONS);
}
