import { isThenable } from "../base/checks";
import type { Gang } from "../gang/gang";
import { breathe, waitFor } from "../gang/internals";
import { comeToRest, type Detection, type Tally } from "../gang/termination";
import type { Probe } from "../location/probe";
import type { Team } from "../team/team";
import { copyValue } from "../wire/copy";
import type { Agenda } from "./agenda";
import type { Backlog } from "./backlog";
import type { Elements } from "./elements";
import { TaskError } from "./errors";
import type { TaskId } from "./ids";
import type { Link } from "./link";
import type { Producers } from "./producers";
import type { Site } from "./site";
import type { Stealing } from "./stealing";
import type { Task } from "./task";

/** Two flat lists, which travel far more cheaply than pairs. */
export interface Results {
  readonly ids: TaskId[];
  readonly values: unknown[];
}

/**
 * How often a location whose tasks wait for inputs looks for messages before it sleeps or passes on a termination wave.
 * Otherwise a stencil would pay for a wave in every step.
 */
const PATIENCE = 100;

interface Parts {
  readonly site: Site;
  readonly agenda: Agenda;
  readonly backlog: Backlog;
  readonly elements: Elements;
  readonly link: Link;
  readonly producers: Producers;
  readonly stealing: Stealing;
  readonly probe: Probe;
}

/** Runs one location's ready tasks, and serves messages between any two of them. */
export class Executor {
  /** Offered each result. If it returns true, the result is not shared at the end. */
  divertResult: ((id: TaskId, value: unknown) => boolean) | undefined;
  /** Running tasks that do not count towards the limit on concurrency. */
  exempt = 0;
  private readonly parts: Parts;
  private results: Results = { ids: [], values: [] };
  private building = false;
  private inTask = false;
  /** Async tasks that have started and not settled. */
  private running = 0;
  private patience = 0;
  private isAtRest = false;
  /** Set while a termination wave waits for this location to be idle. */
  private joinWave: (() => void) | undefined;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  /** Whether a task that is added now comes from another task, as far as can be told. */
  get addingFromTask(): boolean {
    return this.inTask || !this.building;
  }

  takeResults(): Results {
    const { results } = this;
    this.results = { ids: [], values: [] };
    return results;
  }

  /** Calls `build`, and resolves once the whole graph is at rest or has failed. With `runTasks` off, tasks only queue. */
  run(team: Team, build: () => unknown, runTasks: boolean): Promise<void> {
    const gang = team.earlyGang;
    this.isAtRest = false;
    this.watchForRest(team).catch((error) => this.parts.agenda.fail(error));
    this.startBuilder(build);
    return waitFor(gang, this.loop(gang, runTasks), () => {
      const builder = this.building ? ", and its build function has not returned" : "";
      return `the end of a paragraph (${this.running} async tasks are running here${builder})`;
    });
  }

  private async loop(gang: Gang, runTasks: boolean): Promise<void> {
    const { agenda, link } = this.parts;
    while (!this.isAtRest && agenda.failure === undefined) {
      const task = runTasks ? this.next() : undefined;
      link.flush();
      if (task === undefined) {
        await this.rest(gang);
        continue;
      }
      const { sent } = link;
      this.start(task);
      this.patience = PATIENCE;
      await (link.sent !== sent ? gang.drain() : breathe(gang));
    }
  }

  /**
   * Detects the end of the graph. If all locations are idle but some callers wait in `drain`, it resumes those instead.
   */
  private async watchForRest(team: Team): Promise<void> {
    const { agenda, backlog, link } = this.parts;
    let tally: Tally | undefined;
    const member: Detection = {
      // The counts are taken by the loop at the moment that it is idle, since a message may come just afterwards.
      whenIdle: () => {
        if (tally !== undefined) return undefined;
        agenda.wake();
        return new Promise((resolve) => {
          this.joinWave = () => {
            tally = [link.sent, link.received, backlog.waiting];
            resolve();
          };
        });
      },
      tally: () => tally!,
      sum(own, add) {
        tally = undefined;
        return team.gang.allReduce(own, add);
      },
      pause: () => undefined,
    };
    if (!team.hasMet) await team.meet();
    for (let [, finished, blocked] = await comeToRest(member, 0); blocked > 0; ) {
      backlog.unblock();
      // Those callers must have their turn before this location counts as idle again.
      await breathe(team.gang);
      [, finished, blocked] = await comeToRest(member, finished);
    }
    this.isAtRest = true;
    agenda.wake();
  }

  private startBuilder(build: () => unknown): void {
    this.building = true;
    const finish = () => {
      this.building = false;
      this.parts.agenda.wake();
    };
    new Promise((resolve) => resolve(build())).catch((error) => this.parts.agenda.fail(error)).then(finish);
  }

  private next(): Task | undefined {
    const { agenda, stealing, backlog } = this.parts;
    const { settings } = this.parts.site;
    const hasSlot = this.running - this.exempt - backlog.waiting < settings.concurrency;
    if (settings.stealing) {
      try {
        stealing.share(hasSlot ? 1 : 0);
        if (hasSlot && agenda.ready.length === 0) stealing.askForWork();
      } catch (error) {
        agenda.fail(error);
        return undefined;
      }
    }
    return hasSlot ? agenda.ready.pop() : undefined;
  }

  /** Joins a termination wave if this location is idle, and otherwise sleeps until something changes. */
  private rest(gang: Gang): Promise<void> | undefined {
    const { agenda, backlog } = this.parts;
    if (agenda.failure !== undefined) return undefined;
    if (backlog.size > 0 && this.patience-- > 0) return breathe(gang);
    const { joinWave } = this;
    if (joinWave !== undefined && this.running + (this.building ? 1 : 0) <= backlog.waiting) {
      this.joinWave = undefined;
      joinWave();
    }
    return agenda.sleep();
  }

  private start(task: Task): void {
    const endSpan = this.parts.probe.enabled
      ? this.parts.probe.begin("task", this.parts.site.describe(task))
      : undefined;
    this.inTask = true;
    try {
      const value = task.elements === undefined ? task.work(...task.args) : this.readAndCall(task);
      if (isThenable(value)) this.follow(task, value, endSpan);
      else {
        endSpan?.();
        this.finish(task, value);
      }
    } catch (cause) {
      endSpan?.();
      this.failTask(task, cause);
    }
    this.inTask = false;
  }

  private async readAndCall(task: Task): Promise<unknown> {
    await this.parts.elements.fill(task, task.elements!);
    return this.parts.agenda.failure === undefined ? task.work(...task.args) : undefined;
  }

  private async follow(task: Task, outcome: PromiseLike<unknown>, endSpan: (() => void) | undefined): Promise<void> {
    this.running++;
    try {
      this.finish(task, await outcome);
    } catch (cause) {
      this.failTask(task, cause);
    }
    endSpan?.();
    this.running--;
    this.parts.agenda.wake();
  }

  private finish(task: Task, value: unknown): void {
    const { agenda, producers, backlog } = this.parts;
    if (agenda.failure !== undefined) return;
    // Copied now, so that a result which cannot travel is blamed on its task.
    if (task.result && !this.divertResult?.(task.id!, value)) {
      this.results.values.push(typeof value === "number" ? value : copyValue(value));
      this.results.ids.push(task.id!);
    }
    try {
      if (task.id !== undefined) producers.publish(task.id, value);
      backlog.shrink();
    } catch (error) {
      this.parts.agenda.fail(error);
    }
  }

  private failTask(task: Task, cause: unknown): void {
    const { agenda, site } = this.parts;
    if (agenda.failure !== undefined) return;
    agenda.fail(new TaskError(task.id, `${site.describe(task)} failed on rank ${site.rank}`, cause));
  }
}
