/** What the vertex operator may know and do beyond its own vertex. */
export interface Step {
  /** Supersteps completed so far. */
  readonly superstep: number;
  /** Makes a vertex of this location active in the next superstep, without a visit. */
  activate(vertex: number): void;
}

/**
 * An algorithm for `execute`. `vertex` is a local number: the position in `graph.localIds` and in the `local` array of
 * every vertex property. All operators are synchronous. Messages are copied; numbers take a much faster path.
 */
export interface Operators<Message> {
  /** Runs on an active vertex. Returns the message with which to visit its neighbours, or undefined for none. */
  vertex: (vertex: number, step: Step) => Message | undefined;
  /** Runs on a visited vertex, on its owner. Returns true to make it active. */
  neighbour: (vertex: number, message: Message) => boolean;
  /**
   * Turns the vertex's message into the one for an edge, or into undefined to pass that edge over. `weight` is 1 in an
   * unweighted graph. `edge` is the position in an edge property's `local`; it is -1 for an edge followed backwards.
   */
  edge?: (message: Message, weight: number, edge: number, vertex: number) => Message | undefined;
  /** Merges two messages for one remote vertex before they are sent. It must be associative and commutative. */
  combine?: (a: Message, b: Message) => Message;
}

/**
 * When the vertex operator may run again on a vertex: after a visit to it (`"interleaved"`), with no visit in between
 * (`"successive"`), in both cases, or in neither.
 */
export type Ordering = "both" | "interleaved" | "successive" | "neither";
export const ORDERINGS: readonly Ordering[] = ["both", "interleaved", "successive", "neither"];

const NEVER_RUN = 0;
const RUN = 1;
const RUN_THEN_VISITED = 2;

/** Wraps the operators so that a run of the vertex operator which `ordering` forbids does not take place. */
export function enforceOrdering<Message>(
  operators: Operators<Message>,
  ordering: Ordering,
  count: number,
): Operators<Message> {
  if (ordering === "both") return operators;
  const { vertex: runVertex, neighbour: runNeighbour } = operators;
  const history = new Uint8Array(count);
  const mayFollow = { interleaved: RUN_THEN_VISITED, successive: RUN, neither: NEVER_RUN }[ordering];
  return {
    ...operators,
    vertex(vertex, step) {
      if (history[vertex] !== NEVER_RUN && history[vertex] !== mayFollow) return undefined;
      history[vertex] = RUN;
      return runVertex(vertex, step);
    },
    neighbour(vertex, message) {
      if (history[vertex] === RUN) history[vertex] = RUN_THEN_VISITED;
      return runNeighbour(vertex, message);
    },
  };
}
