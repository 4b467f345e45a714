import { checkInteger, checkOptions } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";
import type { Gang } from "../../actors/gang/gang";
import { checkGang } from "../../actors/gang/internals";
import { checkEdgeFileOptions, EDGE_FILE_OPTIONS, type EdgeFileOptions } from "../formats/edge-lists/edge-file";
import type { Paths } from "../formats/list-files";
import { assemble, checkGraphOptions, type Draft, GRAPH_OPTIONS, type GraphOptions } from "./build/assemble";
import { draftFromEdges, type EdgeSource, type FromEdgesOptions } from "./build/from-edges";
import { draftFromFile } from "./build/from-file";
import {
  draftFromRecipe,
  type GeneratorOptions,
  gridRecipe,
  kroneckerRecipe,
  type Recipe,
  uniformRecipe,
} from "./build/generators";
import { GraphMembers } from "./graph-members";
import { GraphState } from "./state";
import type { VertexId } from "./storage/directory";
import { inPrivate } from "./storage/exchange";

export interface ReadGraphOptions extends GraphOptions, EdgeFileOptions {}

export interface KroneckerOptions extends GeneratorOptions {
  /** Edges drawn for each vertex. Default: 16. */
  degree?: number | undefined;
}

/**
 * A graph with a fixed set of vertices, spread over a gang. Each location owns some vertices and their edges.
 * The static methods are collective, and reject on every location alike.
 */
export class Graph<Id extends VertexId = VertexId> extends GraphMembers<Id> {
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
    const fixed = { vertices: recipe.vertexCount, edges: recipe.edgeCount, seed: options.seed };
    return Graph.#build(gang, options, (team) => draftFromRecipe(team, recipe, options), fixed);
  }

  static async #build<Id extends VertexId>(
    gang: Gang,
    options: GraphOptions,
    makeDraft: (team: Gang) => Promise<Draft>,
    fixed: Record<string, unknown> = {},
  ): Promise<Graph<Id>> {
    const state = new GraphState(gang, options.multiEdges ?? false);
    const graph = new Graph<Id>(state);
    await inPrivate(gang, async (team) => {
      const { directed, weighted, multiEdges } = options;
      await checkSameEverywhere(team, JSON.stringify({ ...fixed, directed, weighted, multiEdges }));
      const draft = await makeDraft(team);
      [state.vertices, state.shard] = await assemble(team, draft, options);
      state.weightFault = draft.weightFault;
      await team.barrier();
    });
    return graph;
  }
}

function checkBuild(call: string, gang: Gang, options: GraphOptions, more: readonly string[]): void {
  checkGang(gang);
  checkOptions(call, options, [...GRAPH_OPTIONS, ...more]);
  checkGraphOptions(call, options);
}

/** Collective. Each location would otherwise build its part of a different graph. */
async function checkSameEverywhere(gang: Gang, description: string): Promise<void> {
  const all = await gang.allGather(description);
  const odd = all.findIndex((each) => each !== all[0]);
  if (odd < 0) return;
  throw new ArgumentError(
    `every location must ask for the same graph, but rank 0 has ${all[0]} and rank ${odd} has ${all[odd]}`,
  );
}
