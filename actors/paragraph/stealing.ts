import type { Production } from "./edge";
import type { Engine } from "./engine";
import { TaskError } from "./errors";
import type { TaskId } from "./ids";
import { type ElementSlot, newTask, type Task, type Work } from "./task";

const MAX_TASKS_PER_GIFT = 1024;

/**
 * Work stealing along lifelines. A location without work asks the ranks 1, 2, 4, ... after its own, once each, and
 * they answer when they have tasks to spare. No request is refused or repeated, so an idle gang falls silent.
 */
export class Stealing {
  private readonly engine: Engine;
  private readonly asked = new Set<number>();
  private thieves: number[] = [];

  constructor(engine: Engine) {
    this.engine = engine;
  }

  askForWork(): void {
    const { rank, size, link } = this.engine;
    for (let distance = 1; distance < size; distance *= 2) {
      const victim = (rank + distance) % size;
      if (this.asked.has(victim)) continue;
      this.asked.add(victim);
      link.to(victim).hungry(rank);
    }
  }

  onHungry(thief: number): void {
    this.thieves.push(thief);
    this.engine.executor.wake();
  }

  /** Gives each waiting thief an equal share of the ready tasks, of which `reserved` are about to start here. */
  share(reserved: number): void {
    const { executor, link, rank } = this.engine;
    while (this.thieves.length > 0) {
      const fairShare = Math.ceil((executor.ready.length - reserved) / (this.thieves.length + 1));
      const tasks = fairShare > 0 ? executor.ready.takeMovable(Math.min(fairShare, MAX_TASKS_PER_GIFT)) : [];
      if (tasks.length === 0) return;
      const thief = this.thieves.shift()!;
      link.to(thief).fed(rank);
      for (const task of tasks) this.migrate(task, thief);
    }
  }

  onFed(victim: number): void {
    this.asked.delete(victim);
  }

  onStolen(
    id: TaskId | undefined,
    work: Work,
    args: unknown[],
    priority: number,
    result: boolean,
    elements: ElementSlot[] | undefined,
    production: Production | undefined,
  ): void {
    const { producers, backlog, executor } = this.engine;
    const task = newTask({ id, work, priority, result, movable: true }, args);
    task.elements = elements;
    if (id !== undefined) producers.takeOver(id, production!);
    backlog.grow();
    executor.enqueue(task);
  }

  reset(): void {
    this.asked.clear();
    this.thieves = [];
  }

  private migrate(task: Task, thief: number): void {
    const { producers, link, backlog, elements } = this.engine;
    const { id, work, args, priority, result } = task;
    const production = id === undefined ? undefined : producers.handOver(id, thief);
    const lent = task.elements?.map(({ slot, element }) => ({ slot, element: elements.lend(element) }));
    try {
      link.to(thief).stolen(id, work, args, priority, result, lent, production);
    } catch (cause) {
      throw new TaskError(id, `${this.engine.describe(task)} cannot move to rank ${thief}`, cause);
    }
    backlog.shrink();
  }
}
