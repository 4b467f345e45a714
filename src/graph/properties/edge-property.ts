import { show } from "../../../actors/base/checks";
import { ArgumentError, DisposedError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { release, releaseWhenCollected } from "../../../actors/gang/internals";
import { copyValue } from "../../../actors/wire/copy";
import type { EdgeFollower, GraphState } from "../state";
import { type Column, columnLike } from "../storage/columns";
import type { IdColumn, VertexId } from "../storage/directory";
import { edgesBetween, type Shard } from "../storage/shard";
import { locate, VertexServer } from "../storage/vertex-set";
import { checkStorable } from "./local-values";

export type EdgeInitialiser<Id, Value> = (source: Id, target: Id, weight: number) => Value;

export class EdgeValues extends VertexServer implements EdgeFollower {
  /** It starts as an empty array of the kind that the values are to be kept in. */
  values: Column<unknown> = [];
  shard!: Shard;
  private readonly initial: EdgeInitialiser<VertexId, unknown>;

  constructor(initial: EdgeInitialiser<VertexId, unknown>) {
    super();
    this.initial = initial;
  }

  follow(shard: Shard, ids: IdColumn, origins?: Int32Array): void {
    const { offsets, targets, weights } = shard.outgoing;
    const old = this.values;
    const values = columnLike(old, targets.length);
    // The old values move first, so that a failing initialiser loses none of them.
    for (let edge = 0; origins !== undefined && edge < values.length; edge++) {
      if (origins[edge]! >= 0) values[edge] = old[origins[edge]!];
    }
    this.shard = shard;
    this.values = values;
    const isUndirected = shard.incoming === shard.outgoing;
    for (let vertex = 0; vertex < shard.count; vertex++) {
      for (let edge = offsets[vertex]!; edge < offsets[vertex + 1]!; edge++) {
        if (origins !== undefined && origins[edge]! >= 0) continue;
        const ends = [ids[vertex]!, ids[targets[edge]!]!] as [VertexId, VertexId];
        if (isUndirected && ends[0] > ends[1]) ends.reverse();
        values[edge] = checkStorable(values, this.initial(...ends, weights?.[edge] ?? 1));
      }
    }
  }

  /** The values of all edges from one index to another. */
  between(source: number, target: number): unknown[] {
    const [from, to] = edgesBetween(this.shard, this.shard.placement.local(source), target);
    return Array.from({ length: to - from }, (_, i) => this.values[from + i]);
  }

  /** Returns whether there is such an edge. */
  assign(source: number, target: number, value: unknown): boolean {
    const [from, to] = edgesBetween(this.shard, this.shard.placement.local(source), target);
    for (let edge = from; edge < to; edge++) this.values[edge] = copyValue(checkStorable(this.values, value));
    return to > from;
  }
}

/** For the layers above: what stands behind the property's graph. */
export let graphStateOf: (property: EdgeProperty<VertexId, unknown>) => GraphState;

/**
 * A value for each edge, kept with the edge's source. Each end of an undirected edge has its own copy.
 * A flush keeps the values of the edges that stay, and gives each new edge its initial value.
 */
export class EdgeProperty<Id extends VertexId, Value, Local extends Column<Value> = Column<Value>>
  implements Disposable
{
  readonly #state: GraphState;
  #handle: Handle<EdgeValues> | undefined;

  static {
    graphStateOf = (property) => property.#state;
  }

  /** @internal */
  constructor(gang: Gang, state: GraphState, values: EdgeValues) {
    this.#state = state;
    this.#handle = gang.register(values);
    releaseWhenCollected(this, this.#handle);
  }

  /** This location's values, in the order of `graph.localEdges()`. A flush that changes edges replaces the array. */
  get local(): Local {
    return this.#live("local").local.values as Local;
  }

  /** One-sided. A copy of the value; of repeated edges, the lightest one's. Rejects if there is no such edge. */
  async get(source: Id, target: Id): Promise<Value> {
    const handle = this.#live("get");
    const [from, to] = await Promise.all([locate("get", handle, source), locate("get", handle, target)]);
    const values = await handle.at(from.owner).between(from.index, to.index);
    if (values.length === 0) throw noSuchEdge("get", source, target);
    return values[0] as Value;
  }

  /** One-sided. Stores a copy on every edge from `source` to `target`, and at both ends of an undirected one. */
  async set(source: Id, target: Id, value: Value): Promise<void> {
    const handle = this.#live("set");
    const copy = copyValue(value);
    const [from, to] = await Promise.all([locate("set", handle, source), locate("set", handle, target)]);
    const { incoming, outgoing } = handle.local.shard;
    const [exists] = await Promise.all([
      handle.at(from.owner).assign(from.index, to.index, copy),
      incoming === outgoing && handle.at(to.owner).assign(to.index, from.index, copy),
    ]);
    if (!exists) throw noSuchEdge("set", source, target);
  }

  /** Local, and does not wait. Until then, or until the graph is disposed, the graph keeps the values. */
  dispose(): void {
    if (this.#handle === undefined) return;
    this.#state.followers.delete(this.#handle.local);
    release(this.#handle);
    this.#handle = undefined;
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #live(call: string): Handle<EdgeValues> {
    if (this.#handle === undefined) throw new DisposedError(`${call}: the edge property has been disposed`);
    return this.#handle;
  }
}

function noSuchEdge(call: string, source: VertexId, target: VertexId): ArgumentError {
  return new ArgumentError(`${call}: the graph has no edge from ${show(source)} to ${show(target)}`);
}
