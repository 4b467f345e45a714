import { breathe, probeOf, waitFor } from "../gang/internals";
import { copyValue } from "../wire/copy";
import type { Engine } from "./engine";
import { TaskError } from "./errors";
import type { TaskId } from "./ids";
import { ReadyQueue } from "./ready-queue";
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

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === "object" && value !== null && typeof (value as PromiseLike<unknown>).then === "function";

/** Runs one location's ready tasks, and serves messages between any two of them. */
export class Executor {
  readonly ready = new ReadyQueue();
  results: Results = { ids: [], values: [] };
  /** Offered each result. If it returns true, the result is not shared at the end. */
  divertResult: ((id: TaskId, value: unknown) => boolean) | undefined;
  /** Running tasks that do not count towards the limit on concurrency. */
  exempt = 0;
  private readonly engine: Engine;
  private readonly probe: ReturnType<typeof probeOf>;
  private building = false;
  private inTask = false;
  /** Async tasks that have started and not settled. */
  private running = 0;
  private patience = 0;
  private stopped = false;
  private resume: (() => void) | undefined;

  constructor(engine: Engine) {
    this.engine = engine;
    this.probe = probeOf(engine.gang);
  }

  /** Whether a task that is added now comes from another task, as far as can be told. */
  get addingFromTask(): boolean {
    return this.inTask || !this.building;
  }

  enqueue(task: Task, isChild = false): void {
    if (isChild) this.ready.pushChild(task);
    else this.ready.push(task);
    this.wake();
  }

  wake(): void {
    const { resume } = this;
    this.resume = undefined;
    resume?.();
  }

  stop(): void {
    this.stopped = true;
    this.wake();
  }

  /** Calls `build`, and resolves once the whole graph is at rest or cancelled. With `runTasks` off, tasks only queue. */
  run(build: () => unknown, runTasks: boolean): Promise<void> {
    this.stopped = this.engine.cancelled;
    this.startBuilder(build);
    return waitFor(this.engine.gang, this.loop(runTasks), () => {
      const builder = this.building ? ", and its build function has not returned" : "";
      return `the end of a paragraph (${this.running} async tasks are running here${builder})`;
    });
  }

  private async loop(runTasks: boolean): Promise<void> {
    const { gang } = this.engine;
    while (!this.stopped) {
      const task = runTasks ? this.next() : undefined;
      this.flush();
      if (task === undefined) {
        await this.rest();
        continue;
      }
      this.start(task);
      this.patience = PATIENCE;
      await (this.flush() ? gang.drain() : breathe(gang));
    }
  }

  private startBuilder(build: () => unknown): void {
    this.building = true;
    const finish = () => {
      this.building = false;
      this.wake();
    };
    new Promise((resolve) => resolve(build())).catch((error) => this.engine.fail(error)).then(finish);
  }

  private next(): Task | undefined {
    const { settings, stealing, backlog, failure } = this.engine;
    if (failure !== undefined) return undefined;
    const hasSlot = this.running - this.exempt - backlog.waiting < settings.concurrency;
    if (settings.stealing) {
      try {
        stealing.share(hasSlot ? 1 : 0);
        if (hasSlot && this.ready.length === 0) stealing.askForWork();
      } catch (error) {
        this.engine.fail(error);
        return undefined;
      }
    }
    return hasSlot ? this.ready.pop() : undefined;
  }

  /** Passes on a termination wave if this location is idle, and otherwise sleeps until something changes. */
  private rest(): Promise<void> {
    const { gang, termination, backlog, failure } = this.engine;
    if (backlog.size > 0 && this.patience-- > 0) return breathe(gang);
    const busy = this.running + (this.building ? 1 : 0) > backlog.waiting;
    if (!busy && failure === undefined && termination.due) {
      termination.report();
      this.flush();
      return breathe(gang);
    }
    return new Promise((resolve) => {
      this.resume = resolve;
    });
  }

  /** Returns whether there was anything to send. */
  private flush(): boolean {
    const { gang, link } = this.engine;
    if (!link.dirty) return false;
    link.dirty = false;
    gang.flush();
    return true;
  }

  private start(task: Task): void {
    const endSpan = this.probe.enabled ? this.probe.begin("task", this.engine.describe(task)) : undefined;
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
    await this.engine.elements.fill(task, task.elements!);
    return this.engine.failure === undefined ? task.work(...task.args) : undefined;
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
    this.wake();
  }

  private finish(task: Task, value: unknown): void {
    const { producers, backlog, failure } = this.engine;
    if (failure !== undefined) return;
    // Copied now, so that a result which cannot travel is blamed on its task.
    if (task.result && !this.divertResult?.(task.id!, value)) {
      this.results.values.push(typeof value === "number" ? value : copyValue(value));
      this.results.ids.push(task.id!);
    }
    try {
      if (task.id !== undefined) producers.publish(task.id, value);
      backlog.shrink();
    } catch (error) {
      this.engine.fail(error);
    }
  }

  private failTask(task: Task, cause: unknown): void {
    const { engine } = this;
    if (engine.failure !== undefined) return;
    engine.fail(new TaskError(task.id, `${engine.describe(task)} failed on rank ${engine.rank}`, cause));
  }
}
