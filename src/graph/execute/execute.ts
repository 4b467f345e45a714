import { checkChoice, checkFunction, checkInteger, checkOptions, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import type { Graph } from "../graph";
import { subjectOf } from "../graph-members";
import { operate } from "../operate";
import { sequence } from "../storage/columns";
import type { VertexId } from "../storage/directory";
import { DIRECTIONS, type Direction } from "../storage/shard";
import { findVertices } from "../storage/site";
import type { FrontierKind } from "./frontier";
import { type Operators, ORDERINGS, type Ordering } from "./operators";
import { checkLevels, type LevelOptions, Traversal } from "./traversal";

/** How many vertices are active in a superstep. */
export type Occupancy = "none" | "single" | "some" | "all";

export interface ExecuteOptions<Id extends VertexId = VertexId> extends LevelOptions {
  /** The vertices active in the first superstep, the same on every location. Default: all. */
  start?: readonly Id[] | undefined;
  /** The edges along which a vertex visits. Default: `"out"`. */
  direction?: Direction | undefined;
  /** The share of vertices expected to be active. Above 0.75 the frontier is a bitmap, and otherwise a list. */
  activeVertexRatio?: number | undefined;
  /**
   * The first, the middle and the last supersteps. The first is checked against `start`. With `"all"` in the middle
   * there is no frontier: every vertex runs in every superstep, until none has a message. With `"all"` only at the
   * end, every vertex runs in one closing superstep.
   */
  occupancy?: readonly [first: Occupancy, middle: Occupancy, last: Occupancy] | undefined;
  /** Runs of the vertex operator that this forbids are left out. Default: `"both"`. */
  ordering?: Ordering | undefined;
  maxSupersteps?: number | undefined;
  /** Called on every location after each superstep, and may make collective calls. Stops once true on all. */
  until?: ((supersteps: number) => boolean | Promise<boolean>) | undefined;
}

/** The same on every location. */
export interface ExecuteSummary {
  /** Each ends in one synchronisation of the gang. */
  readonly supersteps: number;
  readonly frontier: FrontierKind;
  /** Visits that went from one location to another, after combining. */
  readonly remoteVisits: number;
}

const OPTIONS = ["k", "start", "direction", "activeVertexRatio", "occupancy", "ordering", "maxSupersteps", "until"];
const OCCUPANCIES: readonly Occupancy[] = ["none", "single", "some", "all"];
const BITMAP_ABOVE_RATIO = 0.75;

/**
 * Collective. Runs an algorithm given by its operators until no vertex is active, k levels between synchronisations.
 * All vertex operators of a frontier run before any of their visits. With k > 1, later levels overlap in any order,
 * so the operators must reach the same end whatever the order of visits. If an operator or `until` throws, the
 * call rejects on every location with that error. The graph stays usable, and what the operators wrote stays written.
 */
export async function execute<Id extends VertexId, Message = number>(
  graph: Graph<Id>,
  operators: Operators<Message>,
  options: ExecuteOptions<NoInfer<Id>> = {},
): Promise<ExecuteSummary> {
  const check = () => settingsOf(operators, options);
  return operate("execute", subjectOf("execute", graph), check, async (site, settings) => {
    const { team, count } = site;
    const { start, until } = options;
    const first = start && Int32Array.from(new Set(await findVertices(site, start)));
    const traversal = new Traversal(site, operators, { name: "execute", ...settings });
    for (
      let active = (first ?? sequence(count)) as Int32Array | undefined;
      traversal.superstep < settings.maxSupersteps;
      active = undefined
    ) {
      if (!(await traversal.step(active))) break;
      if (until === undefined) continue;
      // It may make collective calls, so it runs between two votes: on all locations, or after a failure on none.
      await team.meet();
      if (await team.agree(Boolean(await until(traversal.superstep)), (a, b) => a && b)) break;
    }
    if (settings.closesWithAll) await traversal.step(sequence(count));
    const remoteVisits = await team.conclude(traversal.visitsSent, (a, b) => a + b);
    return { supersteps: traversal.superstep, frontier: settings.frontier, remoteVisits };
  });
}

function settingsOf<Message>(operators: Operators<Message>, options: ExecuteOptions) {
  checkOperators(operators);
  checkOptions("execute", options, OPTIONS);
  const { start, until, maxSupersteps = Number.MAX_SAFE_INTEGER } = options;
  const k = checkLevels("execute", options.k);
  const direction = checkChoice("execute: direction", options.direction ?? "out", DIRECTIONS);
  const ordering = checkChoice("execute: ordering", options.ordering ?? "both", ORDERINGS);
  checkInteger("execute: maxSupersteps", maxSupersteps, 0);
  if (until !== undefined) checkFunction("execute: until", until);
  const frontier = chooseFrontier(options, k);
  const closesWithAll = frontier !== "none" && options.occupancy?.[2] === "all";
  return { k, direction, ordering, maxSupersteps, frontier, closesWithAll, start: !!start, until: !!until };
}

function checkOperators<Message>(operators: Operators<Message>): void {
  checkOptions("execute: operators", operators, ["vertex", "neighbour", "edge", "combine"]);
  for (const name of ["vertex", "neighbour", "edge", "combine"] as const) {
    const operator = operators?.[name];
    if (operator === undefined && (name === "edge" || name === "combine")) continue;
    checkFunction(`execute: the ${name} operator`, operator);
    if (operator!.constructor.name === "AsyncFunction") {
      throw new ArgumentError(`execute: the ${name} operator must not be async`);
    }
  }
}

function chooseFrontier({ start, occupancy, activeVertexRatio = 0 }: ExecuteOptions, k: number): FrontierKind {
  if (start !== undefined && !Array.isArray(start)) {
    throw new ArgumentError(`execute: start must be an array of vertex ids; got ${show(start)}`);
  }
  if (!(typeof activeVertexRatio === "number" && activeVertexRatio >= 0 && activeVertexRatio <= 1)) {
    throw new ArgumentError(`execute: activeVertexRatio must be a number from 0 to 1; got ${show(activeVertexRatio)}`);
  }
  if (occupancy !== undefined) {
    if (!Array.isArray(occupancy) || occupancy.length !== 3) {
      throw new ArgumentError(`execute: occupancy must be [first, middle, last]; got ${show(occupancy)}`);
    }
    for (const each of occupancy) checkChoice("execute: each occupancy", each, OCCUPANCIES);
    const actual = start === undefined ? "all" : OCCUPANCIES[Math.min(start.length, 2)];
    if (occupancy[0] !== "some" && occupancy[0] !== actual) {
      const given = start === undefined ? "without start all vertices are active" : `start names ${start.length}`;
      throw new ArgumentError(`execute: the first occupancy is "${occupancy[0]}", but ${given}`);
    }
    if (occupancy[1] === "all") {
      if (k > 1) throw new ArgumentError(`execute: k must be 0 or 1 when all vertices are always active; got ${k}`);
      return "none";
    }
  }
  return activeVertexRatio > BITMAP_ABOVE_RATIO ? "bitmap" : "list";
}
