import type { Agenda } from "./agenda";
import type { Backlog } from "./backlog";
import { constant } from "./inputs";
import type { Link } from "./link";
import type { Placing } from "./placing";
import type { Producers } from "./producers";
import type { Site } from "./site";
import { type Task, type TaskPlan, UNKNOWN_COUNT } from "./task";

const MAX_TASKS_PER_GIFT = 1024;

interface Parts {
  readonly site: Site;
  readonly agenda: Agenda;
  readonly backlog: Backlog;
  readonly link: Link;
  readonly placing: Placing;
  readonly producers: Producers;
}

/**
 * Work stealing along lifelines. A location without work asks the ranks 1, 2, 4, ... after its own, once each, and
 * they answer when they have tasks to spare. No request is refused or repeated, so an idle gang falls silent.
 */
export class Stealing {
  private readonly parts: Parts;
  private readonly asked = new Set<number>();
  private thieves: number[] = [];

  constructor(parts: Parts) {
    this.parts = parts;
  }

  askForWork(): void {
    const { link } = this.parts;
    const { rank, size } = this.parts.site;
    for (let distance = 1; distance < size; distance *= 2) {
      const victim = (rank + distance) % size;
      if (this.asked.has(victim)) continue;
      this.asked.add(victim);
      link.to(victim).hungry(rank);
    }
  }

  onHungry(thief: number): void {
    this.thieves.push(thief);
    this.parts.agenda.wake();
  }

  /** Gives each waiting thief an equal share of the ready tasks, of which `reserved` are about to start here. */
  share(reserved: number): void {
    const { agenda, link } = this.parts;
    const { rank } = this.parts.site;
    while (this.thieves.length > 0) {
      const fairShare = Math.ceil((agenda.ready.length - reserved) / (this.thieves.length + 1));
      const tasks = fairShare > 0 ? agenda.ready.takeMovable(Math.min(fairShare, MAX_TASKS_PER_GIFT)) : [];
      if (tasks.length === 0) return;
      const thief = this.thieves.shift()!;
      link.to(thief).fed(rank);
      for (const task of tasks) this.migrate(task, thief);
    }
  }

  onFed(victim: number): void {
    this.asked.delete(victim);
  }

  reset(): void {
    this.asked.clear();
    this.thieves = [];
  }

  private migrate(task: Task, thief: number): void {
    const { producers, placing, backlog } = this.parts;
    const { id, work, priority, result } = task;
    const production = id === undefined ? undefined : producers.handOver(id, thief);
    const inputs: TaskPlan["inputs"][number][] = Array.from(task.args, (value) => constant(value));
    for (const { slot, element } of task.elements ?? []) inputs[slot] = element;
    const successors = production?.successors ?? UNKNOWN_COUNT;
    placing.send({ id, work, inputs, after: [], priority, successors, result, movable: true }, thief, production);
    backlog.shrink();
  }
}
