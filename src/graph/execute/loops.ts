// Each of these is compiled anew for an algorithm's operators, so it may use only its parameters and globals.

import type { Adjacency } from "../storage/shard";
import type { Operators, Step } from "./operators";
import type { Outbox } from "./outbox";

/** Takes the vertices that a visit has made active. */
export interface Activations {
  add(vertex: number): void;
}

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
): number {
  const { senders, numbers, others, length } = batch;
  const { ghosts, values, waiting } = outbox;
  const count = offsets.length - 1;
  let staged = outbox.length;
  let { row, column } = batch;
  let left = budget;
  while (row < length && left > 0) {
    const vertex = senders[row]!;
    const from = offsets[vertex]! + column;
    const to = Math.min(offsets[vertex + 1]!, from + left);
    const isNumber = others.size === 0 || !others.has(row);
    const number = numbers[row]!;
    const other = isNumber ? undefined : others.get(row);
    for (let edge = from; edge < to; edge++) {
      const target = targets[edge]!;
      let message = number;
      if (alongEdge !== undefined || !isNumber) {
        let value = isNumber ? number : other;
        if (alongEdge !== undefined) {
          value = alongEdge(value, weights === undefined ? 1 : weights[edge]!, backwards ? -1 : edge, vertex);
        }
        if (typeof value !== "number") {
          if (value === undefined) continue;
          if (target >= count) outbox.addOther(target, snapshot(value));
          else if (neighbour(target, snapshot(value))) activations.add(target);
          continue;
        }
        message = value;
      }
      if (target < count) {
        if (neighbour(target, message)) activations.add(target);
      } else if (combine === undefined) {
        ghosts[staged] = target;
        values[staged++] = message;
      } else if (waiting[target - count] === 1) {
        values[target - count] = combine(values[target - count], message) as number;
      } else {
        waiting[target - count] = 1;
        values[target - count] = message;
        ghosts[staged++] = target;
      }
    }
    left -= to - from;
    if (to < offsets[vertex + 1]!) column += to - from;
    else {
      row++;
      column = 0;
    }
  }
  outbox.length = staged;
  batch.row = row;
  batch.column = column;
  return left;
}

/** Applies visits from another location, which numbers its ghosts of our vertices from `firstGhost`. */
export function receiveVisits(
  ghosts: Int32Array,
  messages: ArrayLike<unknown>,
  firstGhost: number,
  mirrored: Int32Array,
  neighbour: Operators<unknown>["neighbour"],
  activations: Activations,
): void {
  for (let i = 0; i < ghosts.length; i++) {
    const vertex = mirrored[ghosts[i]! - firstGhost]!;
    if (neighbour(vertex, messages[i])) activations.add(vertex);
  }
}
