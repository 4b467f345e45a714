import { newProduction, type Production, readerAt } from "./edge";
import type { Elements } from "./elements";
import { TaskError } from "./errors";
import type { TaskId } from "./ids";
import { constant } from "./inputs";
import type { Installer } from "./installer";
import type { Link } from "./link";
import type { Site } from "./site";
import type { TaskPlan, Work } from "./task";

const NAMED = 1;
const RESULT = 2;
const MOVABLE = 4;
/** The task was stolen, so the directory knows of it already. */
const MOVED = 8;

/** After its fixed fields, a task travels as pairs of a kind and a value. These are the kinds. */
const INPUT = 0;
const CONSTANT = 1;
const AFTER = 2;
const PRODUCTION = 3;

/** More pairs than this travel as one array, since arguments must fit on the stack. */
const MAX_LOOSE_PAIRS = 32;

interface Parts {
  readonly site: Site;
  readonly elements: Elements;
  readonly installer: Installer;
  readonly link: Link;
}

/**
 * Sends tasks to the location that runs them. A task travels as a flat list in which its work function is a number,
 * so one with numeric ids and constants takes the wire's raw path, at a third of the cost of an object.
 */
export class Placing {
  private readonly parts: Parts;
  /** By rank, the functions that were named to it. */
  private readonly named = new Map<number, Map<Work, number>>();
  private readonly known = new Map<number, Work>();

  constructor(parts: Parts) {
    this.parts = parts;
  }

  /** `production` is the edge of a stolen task that has an id. */
  send(plan: TaskPlan, rank: number, production?: Production): void {
    const { link, elements } = this.parts;
    const { id, priority, successors } = plan;
    let flags = (id === undefined ? 0 : NAMED) | (plan.result ? RESULT : 0) | (plan.movable ? MOVABLE : 0);
    const pairs: unknown[] = [];
    for (const input of plan.inputs) {
      if (typeof input === "object" && input.kind === "constant") pairs.push(CONSTANT, input.value);
      else pairs.push(INPUT, typeof input === "object" && input.kind === "element" ? elements.lend(input) : input);
    }
    for (const producer of plan.after) pairs.push(AFTER, producer);
    if (production !== undefined) {
      flags |= MOVED;
      if (production.registered > 0 || production.readers.length > 0) pairs.push(PRODUCTION, production);
    }
    try {
      const work = this.numberOf(plan.work, rank);
      const rest = pairs.length > 2 * MAX_LOOSE_PAIRS ? [pairs] : pairs;
      link.to(rank).place(id ?? 0, work, flags, priority, successors, ...rest);
    } catch (cause) {
      const args = plan.inputs.map((input) => (typeof input === "object" && "value" in input ? input.value : input));
      throw new TaskError(id, `${this.parts.site.describe({ ...plan, args })} cannot move to rank ${rank}`, cause);
    }
  }

  onPlace(id: TaskId, work: number, flags: number, priority: number, successors: number, rest: unknown[]): void {
    const pairs = rest.length === 1 ? (rest[0] as unknown[]) : rest;
    const inputs: TaskPlan["inputs"][number][] = [];
    const after: TaskId[] = [];
    let production = flags & MOVED ? newProduction(successors) : undefined;
    for (let at = 0; at < pairs.length; at += 2) {
      if (pairs[at] === AFTER) after.push(pairs[at + 1] as TaskId);
      else if (pairs[at] === PRODUCTION) production = pairs[at + 1] as Production;
      else inputs.push(pairs[at] === CONSTANT ? constant(pairs[at + 1]) : (pairs[at + 1] as TaskId));
    }
    // The victim keeps a record of the edge, and so must hear when the value is freed.
    if (production !== undefined) readerAt(production, (work % this.parts.site.size) | 0);
    const plan: TaskPlan = {
      id: flags & NAMED ? id : undefined,
      work: this.known.get(work)!,
      inputs,
      after,
      priority,
      successors,
      result: (flags & RESULT) !== 0,
      movable: (flags & MOVABLE) !== 0,
    };
    this.parts.installer.install(plan, false, production);
  }

  onName(number: number, work: Work): void {
    this.known.set(number, work);
  }

  /**
   * The number that stands for `work` in messages to `rank`. Modulo the gang's size it is the sender's rank, so senders
   * never clash.
   */
  private numberOf(work: Work, rank: number): number {
    if (!this.named.has(rank)) this.named.set(rank, new Map());
    const numbers = this.named.get(rank)!;
    let number = numbers.get(work);
    if (number === undefined) {
      number = numbers.size * this.parts.site.size + this.parts.site.rank;
      numbers.set(work, number);
      this.parts.link.to(rank).nameWork(number, work);
    }
    return number;
  }
}
