import { show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Team } from "../../../actors/team/team";
import { Dataset } from "../../dataflow/dataset";
import { EdgeBuffer } from "../../formats/edge-lists/edge-buffer";
import { IdTable } from "../../formats/edge-lists/id-table";
import { IntegerEdges } from "../../formats/edge-lists/integer-edges";
import type { VertexId } from "../storage/directory";
import { type Draft, type GraphOptions, indexEdges } from "./assemble";

export type Edge<Id extends VertexId = VertexId> = readonly [source: Id, target: Id, weight?: number];

/** Edge i goes from `sources[i]` to `targets[i]`. */
export interface EdgeArrays<Id extends VertexId = VertexId> {
  readonly sources: ArrayLike<Id>;
  readonly targets: ArrayLike<Id>;
  readonly weights?: ArrayLike<number> | undefined;
}

export interface FromEdgesOptions<Id extends VertexId = VertexId> extends GraphOptions {
  /** Further vertices, which need have no edges. Each location may name any. */
  vertices?: Iterable<Id> | undefined;
}

/** TypeScript infers `number[]` for `[1, 2]`, so plain arrays pass too, and are checked as they are read. */
type EdgeLike<Id extends VertexId> = Edge<Id> | readonly Id[];

export type EdgeSource<Id extends VertexId> =
  Pick<Dataset<EdgeLike<Id>>, "forEach" | "gang"> | Iterable<EdgeLike<Id>> | EdgeArrays<Id>;

const refuse = (reason: string) => new ArgumentError(`Graph.fromEdges: ${reason}`);

export function checkWeight(call: string, weight: unknown, source: unknown, target: unknown): number {
  if (typeof weight === "number" && !Number.isNaN(weight)) return weight;
  throw new ArgumentError(
    `${call}: the edge from ${show(source)} to ${show(target)} has the weight ${show(weight)}, which is no number`,
  );
}

class Intake {
  readonly edges = new EdgeBuffer();
  readonly table = new IdTable();
  readonly integerEdges = new IntegerEdges(this.table, this.edges);
  /** The first edge without a weight. */
  unweighted: string | undefined;
  private readonly keepsWeights: boolean;

  constructor(keepsWeights: boolean) {
    this.keepsWeights = keepsWeights;
  }

  codeOf(id: unknown): number {
    if (typeof id === "string") return this.table.codeOfName(id);
    if (Number.isSafeInteger(id)) return this.table.codeOfInteger((id as number) + 0);
    throw refuse(`a vertex id must be an integer below 2^53 or a string; got ${show(id)}`);
  }

  add(source: unknown, target: unknown, weight: unknown): void {
    const hasWeight = this.keepsWeights && weight !== undefined;
    if (!hasWeight) this.unweighted ??= `the edge from ${show(source)} to ${show(target)}`;
    const checked = hasWeight ? checkWeight("Graph.fromEdges", weight, source, target) : undefined;
    if (Number.isSafeInteger(source) && Number.isSafeInteger(target)) {
      this.integerEdges.add((source as number) + 0, (target as number) + 0, checked);
    } else this.edges.add(this.codeOf(source), this.codeOf(target), checked);
  }

  addTuple(edge: unknown): void {
    if (!Array.isArray(edge) || edge.length < 2 || edge.length > 3) {
      throw refuse(`an edge must be [source, target] or [source, target, weight]; got ${show(edge)}`);
    }
    this.add(edge[0], edge[1], edge[2]);
  }

  addLocal(given: Iterable<Edge> | EdgeArrays): void {
    if (typeof given === "object" && given !== null && Symbol.iterator in given) {
      for (const edge of given) this.addTuple(edge);
      return;
    }
    if (typeof given?.sources?.length !== "number") {
      throw refuse(`edges must be a Dataset, an iterable of edges or { sources, targets }; got ${show(given)}`);
    }
    const { sources, targets, weights } = given;
    if (targets?.length !== sources.length || (weights ?? sources).length !== sources.length) {
      const lengths = [sources, targets, ...(weights ? [weights] : [])].map((column) => column?.length ?? "none");
      throw refuse(`the arrays must be equally long; their lengths are ${lengths.join(", ")}`);
    }
    for (let i = 0; i < sources.length; i++) this.add(sources[i], targets[i], weights?.[i]);
  }
}

/** Collective. */
export async function draftFromEdges(
  team: Team,
  source: EdgeSource<VertexId>,
  options: FromEdgesOptions,
): Promise<Draft> {
  const intake = new Intake(options.weighted !== false);
  const { edges, table } = intake;
  if (source instanceof Dataset) await source.forEach(intake.addTuple.bind(intake));
  else intake.addLocal(source as Iterable<Edge> | EdgeArrays);
  intake.integerEdges.flush();
  for (const id of options.vertices ?? []) intake.codeOf(id);
  const { name, integer, hasWeights, unweighted } = await team.agree(
    {
      name: table.someName,
      integer: table.someInteger,
      hasWeights: edges.weightCount > 0,
      unweighted: intake.unweighted,
    },
    (some, other) => ({
      name: some.name ?? other.name,
      integer: some.integer ?? other.integer,
      hasWeights: some.hasWeights || other.hasWeights,
      unweighted: some.unweighted ?? other.unweighted,
    }),
  );
  if (name !== undefined && integer !== undefined) {
    throw refuse(`ids must be all integers or all strings, but there are ${integer} and ${show(name)}`);
  }
  const weighted = options.weighted ?? hasWeights;
  if (weighted && unweighted !== undefined) throw refuse(`the graph is weighted, but ${unweighted} has no weight`);
  const ids = name === undefined ? table.asNumbers() : table.asStrings();
  return { edges, directory: await indexEdges(team, edges, ids), directed: options.directed ?? true, weighted };
}
