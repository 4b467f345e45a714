import { checkInteger, checkOptions } from "../../actors/base/checks";
import type { Gang } from "../../actors/gang/gang";
import { checkGang, probeOf } from "../../actors/gang/internals";
import { spellKey } from "../../actors/keys/hash";
import { type Team, together } from "../../actors/team/team";
import { Dataset } from "../dataflow/dataset";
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

export interface ReadGraphOptions extends GraphOptions, EdgeFileOptions {}

export interface KroneckerOptions extends GeneratorOptions {
  /** Edges drawn for each vertex. Default: 16. */
  degree?: number | undefined;
}

/** For the layers above. Collective. A graph of the draft that `makeDraft` gives, in a team that has met. */
export let buildGraph: (
  call: string,
  gang: Gang,
  options: GraphOptions,
  makeDraft: (team: Team) => Promise<Draft>,
) => Promise<Graph>;

/**
 * A graph with a fixed set of vertices, spread over a gang. Each location owns some vertices and their edges.
 * The static methods are collective, and reject on every location alike.
 */
export class Graph<Id extends VertexId = VertexId> extends GraphMembers<Id> {
  static {
    buildGraph = (call, gang, options, makeDraft) =>
      Graph.#build(call, gang, options, [], (team) => () => makeDraft(team));
  }

  /**
   * Reads an edge list, CSV, Matrix Market, DIMACS or Graphalytics file, gzipped or not, each location its share.
   * Ids are numbers if all are integers, and strings otherwise. A file that states no direction is directed.
   */
  static read(gang: Gang, paths: Paths, options: ReadGraphOptions & { ids: "number" }): Promise<Graph<number>>;
  /** Collective. Reads a graph file, and keeps its ids as strings even if they look like numbers. */
  static read(gang: Gang, paths: Paths, options: ReadGraphOptions & { ids: "string" }): Promise<Graph<string>>;
  /** Collective. Reads a graph file. Ids are numbers if all are integers, and strings otherwise. */
  static read(gang: Gang, paths: Paths, options?: ReadGraphOptions): Promise<Graph>;
  static async read(gang: Gang, paths: Paths, options: ReadGraphOptions = {}): Promise<Graph> {
    return Graph.#build("Graph.read", gang, options, EDGE_FILE_OPTIONS, (team) => {
      checkEdgeFileOptions("Graph.read", options);
      const given = EDGE_FILE_OPTIONS.map((name) => [name, options[name as keyof EdgeFileOptions]] as const);
      team.alike(spellKey(Object.fromEntries(given.filter(([, value]) => value !== undefined))), "the file's options");
      return () => draftFromFile(team, paths, options);
    });
  }

  /** From a Dataset, or from the edges that each location brings, whichever they are. Directed by default. */
  static fromEdges(gang: Gang, edges: EdgeSource<number>, options?: FromEdgesOptions<number>): Promise<Graph<number>>;
  /** A graph with string ids, from a Dataset or from the edges that each location brings. Directed by default. */
  static fromEdges(gang: Gang, edges: EdgeSource<string>, options?: FromEdgesOptions<string>): Promise<Graph<string>>;
  /** A graph whose ids are all numbers or all strings, from a Dataset or from the edges that each location brings. */
  static fromEdges(gang: Gang, edges: EdgeSource<VertexId>, options?: FromEdgesOptions): Promise<Graph>;
  static async fromEdges(gang: Gang, edges: EdgeSource<VertexId>, options: FromEdgesOptions = {}): Promise<Graph> {
    return Graph.#build("Graph.fromEdges", gang, options, ["vertices"], (team) => {
      team.alike(edges instanceof Dataset ? "a Dataset" : "its own edges", "the kind of source");
      return () => draftFromEdges(team, edges, options);
    });
  }

  /** The vertices 0 to `vertexCount - 1`, and no edges yet. Directed by default. */
  static async empty(gang: Gang, vertexCount: number, options: GraphOptions = {}): Promise<Graph<number>> {
    return Graph.#build("Graph.empty", gang, options, [], (team) => {
      const recipe = uniformRecipe(checkInteger("Graph.empty: vertexCount", vertexCount, 0), 0);
      return generator(team, recipe, { ...options, directed: options.directed ?? true });
    });
  }

  /** Graph500's generator, on the vertices 0 to 2^scale - 1. Generated graphs are undirected by default. */
  static async kronecker(gang: Gang, scale: number, options: KroneckerOptions = {}): Promise<Graph<number>> {
    return Graph.#build("Graph.kronecker", gang, options, ["seed", "degree"], (team) => {
      const degree = checkInteger("Graph.kronecker: degree", options.degree ?? 16, 0);
      const recipe = kroneckerRecipe(checkInteger("Graph.kronecker: scale", scale, 0, 30), degree, options.seed ?? 1);
      return generator(team, recipe, options);
    });
  }

  /** Vertex `row * cols + col` has an edge to the one on its right and to the one below. */
  static async grid(gang: Gang, rows: number, cols: number, options: GeneratorOptions = {}): Promise<Graph<number>> {
    return Graph.#build("Graph.grid", gang, options, ["seed"], (team) => {
      team.alike(checkInteger("Graph.grid: rows", rows, 1), "rows");
      return generator(team, gridRecipe(rows, checkInteger("Graph.grid: cols", cols, 1)), options);
    });
  }

  /** Draws each edge uniformly between two different vertices. Repeats merge, unless `multiEdges` is set. */
  static async random(
    gang: Gang,
    vertexCount: number,
    edgeCount: number,
    options: GeneratorOptions = {},
  ): Promise<Graph<number>> {
    return Graph.#build("Graph.random", gang, options, ["seed"], (team) => {
      checkInteger("Graph.random: edgeCount", edgeCount, 0);
      checkInteger("Graph.random: vertexCount", vertexCount, edgeCount > 0 ? 2 : 0);
      return generator(team, uniformRecipe(vertexCount, edgeCount), options);
    });
  }

  /** `prepare` checks the call's own arguments, and returns what makes the draft once all locations agree on them. */
  static async #build<Id extends VertexId>(
    call: string,
    gang: Gang,
    options: GraphOptions,
    moreOptions: readonly string[],
    prepare: (team: Team) => () => Promise<Draft>,
  ): Promise<Graph<Id>> {
    checkGang(gang);
    const state = new GraphState(options?.multiEdges ?? false);
    const graph = new Graph<Id>(gang, state);
    try {
      await together(gang, call, async (team) => {
        checkOptions(call, options, [...GRAPH_OPTIONS, ...moreOptions]);
        checkGraphOptions(call, options);
        const { directed, weighted, multiEdges } = options;
        team.alike(JSON.stringify({ directed, weighted, multiEdges }), "the options");
        const makeDraft = prepare(team);
        await team.meet();
        const draft = await makeDraft();
        [state.vertices, state.shard] = await assemble(team, draft, options);
        state.weightFault = draft.weightFault;
      });
    } catch (error) {
      graph.dispose();
      throw error;
    } finally {
      probeOf(gang).progressDone();
    }
    return graph;
  }
}

function generator(team: Team, recipe: Recipe, options: GeneratorOptions): () => Promise<Draft> {
  team.alike(checkInteger("the generator's seed", options.seed ?? 1, 0), "the seed");
  team.alike(`${recipe.vertexCount} vertices and ${recipe.edgeCount} edges`, "the graph's size");
  return () => draftFromRecipe(team, recipe, options);
}
