import { checkChoice, checkFunction, checkInteger, checkOptions, show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { isDefined } from "../gang/internals";
import type { Directory } from "./directory";
import { isTaskId, type TaskId } from "./ids";
import { type Input, isInput } from "./inputs";
import type { Site } from "./site";
import { type TaskPlan, UNKNOWN_COUNT, type Work } from "./task";

/** One input for each parameter of the work function. */
export type Inputs<Args extends unknown[]> = readonly TaskId[] | { readonly [Slot in keyof Args]: Input<Args[Slot]> };

export interface SpawnOptions<Args extends unknown[] = unknown[]> {
  /** The work function's arguments, in order. Tasks on one location share a value, so treat it as read-only. */
  inputs?: Inputs<Args>;
  /** Tasks that must finish first. Their values do not travel. */
  after?: readonly TaskId[];
  /** Among a location's ready tasks, the highest runs first. Default 0. */
  priority?: number;
  /** The rank that runs the task. On any other than this one, the work function must come from `gang.define`. */
  location?: number;
}

export interface TaskOptions<Args extends unknown[] = unknown[]> extends SpawnOptions<Args> {
  /**
   * How often other tasks name this one in `inputs` and `after`. The value is freed once they all have it.
   * Without a count, here or by `setSuccessors`, it is kept until the graph ends.
   */
  successors?: number;
  /** Puts the value in the map of results that every location gets. */
  result?: boolean;
}

const SPAWN_KEYS = ["inputs", "after", "priority", "location"];
const TASK_KEYS = [...SPAWN_KEYS, "successors", "result"];
const NONE: readonly never[] = [];

/** Inputs become arguments of one call, which must fit on the stack. */
const MAX_INPUTS = 65_535;

/** Checks a task, and decides where it starts. */
export function planTask(
  site: Site,
  directory: Directory,
  id: TaskId | undefined,
  work: Work,
  options: TaskOptions = {},
) {
  try {
    checkOptions("options", options, id === undefined ? SPAWN_KEYS : TASK_KEYS);
    checkFunction("the work", work);
    const { inputs = NONE, after = NONE, priority = 0, location, successors, result = false } = options;
    checkDependencies(inputs, after);
    if (typeof priority !== "number" || Number.isNaN(priority)) {
      throw new ArgumentError(`priority must be a number; got ${show(priority)}`);
    }
    if (successors !== undefined) checkInteger("successors", successors, 0);
    if (typeof result !== "boolean") checkChoice("result", result, [true, false]);

    const rank = startingRank(site, directory, id, location);
    const movable = site.settings.stealing && location === undefined;
    if ((movable || rank !== site.rank) && !isDefined(work)) throw workCannotTravel(movable, rank);
    const count = successors ?? UNKNOWN_COUNT;
    const plan: TaskPlan = { id, work, inputs, after, priority, successors: count, result, movable };
    return { plan, rank };
  } catch (error) {
    // Naming the task only here keeps string building off the path of every valid task.
    if (!(error instanceof ArgumentError)) throw error;
    throw new ArgumentError(`${id === undefined ? "spawn" : `task ${site.label(id)}`}: ${error.message}`);
  }
}

function startingRank(site: Site, directory: Directory, id: TaskId | undefined, location: number | undefined): number {
  if (location !== undefined) return checkInteger("location", location, 0, site.size - 1);
  return id === undefined || site.settings.placement === undefined ? site.rank : directory.homeOf(id);
}

function checkDependencies(inputs: readonly unknown[], after: readonly unknown[]): void {
  if (!Array.isArray(inputs)) throw new ArgumentError(`inputs must be an array; got ${show(inputs)}`);
  if (!Array.isArray(after)) throw new ArgumentError(`after must be an array of task ids; got ${show(after)}`);
  if (inputs.length > MAX_INPUTS) {
    throw new ArgumentError(`${inputs.length} inputs are more than the ${MAX_INPUTS} allowed; combine them in stages`);
  }
  // Indexed, because iterating over arrays of many storage kinds took a tenth of the time of an empty task.
  for (let slot = 0; slot < inputs.length; slot++) {
    const input = inputs[slot];
    if (isInput(input)) continue;
    throw new ArgumentError(`an input must be a task id, constant(), filtered() or element(); got ${show(input)}`);
  }
  for (let slot = 0; slot < after.length; slot++) {
    if (!isTaskId(after[slot])) throw new ArgumentError(`after must hold task ids; got ${show(after[slot])}`);
  }
}

function workCannotTravel(movable: boolean, rank: number): ArgumentError {
  const reason = movable ? "it may be stolen" : `it is placed on rank ${rank}`;
  const wayOut = movable ? ", or pin the task with location: gang.rank" : "";
  return new ArgumentError(
    `${reason}, and functions do not travel: make its work with gang.define on every location${wayOut}`,
  );
}
