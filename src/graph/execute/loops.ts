// Each of these is compiled anew for an algorithm's operators, so it may use only its parameters and globals.

import type { Adjacency } from "../storage/shard";
import type { Operators, Step } from "./operators";
import type { Messages, Outbox } from "./outbox";

/** Takes the vertices that a visit has made active. */
export interface Activations {
  add(vertex: number): void;
}

/** Throws if what the neighbour operator returned is a promise, and otherwise returns it. */
type Guard = (answer: unknown) => unknown;

/** The vertices of one level that have something to send, and how far the sending has come. */
export interface Batch {
  readonly senders: Int32Array;
  /** The message of each sender, unless it has one in `others`. */
  readonly numbers: Float64Array;
  readonly others: Map<number, unknown>;
  length: number;
  row: number;
  /** Edges of that row that are done. */
  column: number;
}

export function runVertices(
  vertices: Int32Array,
  operator: Operators<unknown>["vertex"],
  step: Step,
  batch: Batch,
  snapshot: (message: unknown) => unknown,
): void {
  const { senders, numbers, others } = batch;
  let length = 0;
  if (others.size > 0) others.clear();
  for (let i = 0; i < vertices.length; i++) {
    const vertex = vertices[i]!;
    const message = operator(vertex, step);
    if (message === undefined) continue;
    if (typeof message === "number") numbers[length] = message;
    else others.set(length, snapshot(message));
    senders[length++] = vertex;
  }
  batch.length = length;
}

/** Visits along the batch's edges until `budget` of them are spent. Returns the rest of the budget. */
export function visitEdges(
  batch: Batch,
  { offsets, targets, weights }: Adjacency,
  backwards: boolean,
  budget: number,
  { neighbour, edge: alongEdge, combine }: Operators<unknown>,
  activations: Activations,
  outbox: Outbox,
  snapshot: (message: unknown) => unknown,
  guard: Guard,
): number {
  const { senders, numbers, others } = batch;
  const count = offsets.length - 1;
  let left = budget;
  while (batch.row < batch.length && left > 0) {
    const { row, column } = batch;
    const vertex = senders[row]!;
    const end = offsets[vertex + 1]!;
    let edge = offsets[vertex]! + column;
    const to = end - edge > left ? edge + left : end;
    left -= to - edge;
    batch.row = to === end ? row + 1 : row;
    batch.column = to === end ? 0 : to - offsets[vertex]!;
    const isNumber = others.size === 0 || !others.has(row);

    if (isNumber && alongEdge === undefined) {
      // A row is a few runs of owned and of remote targets. A loop for each halves the time of an edge.
      const message = numbers[row]!;
      while (edge < to) {
        for (; edge < to; edge++) {
          const target = targets[edge]!;
          if (target >= count) break;
          const answer = neighbour(target, message);
          if (answer && (answer === true || guard(answer))) activations.add(target);
        }
        if (edge === to) break;
        edge = combine ? outbox.mergeRun(targets, edge, to, message) : outbox.addRun(targets, edge, to, message);
      }
      continue;
    }

    const offered = isNumber ? numbers[row] : others.get(row);
    for (; edge < to; edge++) {
      const target = targets[edge]!;
      const weight = weights === undefined ? 1 : weights[edge]!;
      const message = alongEdge === undefined ? offered : alongEdge(offered, weight, backwards ? -1 : edge, vertex);
      if (message === undefined) continue;
      if (target < count) {
        const answer = neighbour(target, typeof message === "number" ? message : snapshot(message));
        if (answer && (answer === true || guard(answer))) activations.add(target);
      } else if (typeof message !== "number") outbox.addOther(target, snapshot(message));
      else if (combine) outbox.merge(target, message);
      else outbox.addRun(targets, edge, edge + 1, message);
    }
  }
  return left;
}

/** Applies visits from another location, which numbers its ghosts of our vertices from `firstGhost`. */
export function receiveVisits(
  ghosts: Int32Array,
  messages: Messages,
  firstGhost: number,
  mirrored: Int32Array,
  neighbour: Operators<unknown>["neighbour"],
  activations: Activations,
  guard: Guard,
): void {
  // The look-ups have a loop of their own, so that the cache misses of many visits overlap.
  const vertices = ghosts;
  for (let i = 0; i < ghosts.length; i++) vertices[i] = mirrored[ghosts[i]! - firstGhost]!;
  for (let i = 0; i < vertices.length; i++) {
    const answer = neighbour(vertices[i]!, typeof messages === "number" ? messages : messages[i]);
    if (answer && (answer === true || guard(answer))) activations.add(vertices[i]!);
  }
}
