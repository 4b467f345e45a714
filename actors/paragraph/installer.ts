import type { Agenda } from "./agenda";
import type { Backlog } from "./backlog";
import type { Consumers } from "./consumers";
import type { Directory } from "./directory";
import { type Production, SIGNAL, type Version, WHOLE } from "./edge";
import type { TaskId } from "./ids";
import type { Producers } from "./producers";
import type { Site } from "./site";
import { newTask, type Task, type TaskPlan } from "./task";

interface Parts {
  readonly site: Site;
  readonly agenda: Agenda;
  readonly backlog: Backlog;
  readonly consumers: Consumers;
  readonly directory: Directory;
  readonly producers: Producers;
}

/** Makes tasks local. */
export class Installer {
  private readonly parts: Parts;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  /** Opens the task's edge, subscribes to its inputs, and queues it if they are all here. */
  install(plan: TaskPlan, isChild: boolean, moved?: Production): void {
    const { agenda, backlog, producers } = this.parts;
    const task = newTask(plan, new Array(plan.inputs.length));
    backlog.grow();
    if (moved !== undefined) producers.takeOver(plan.id!, moved);
    else if (plan.id !== undefined) producers.open(plan.id, plan.successors);
    for (let slot = 0; slot < plan.inputs.length; slot++) {
      const input = plan.inputs[slot]!;
      if (typeof input !== "object") this.subscribe(task, slot, input, WHOLE);
      else if (input.kind === "filtered") this.subscribe(task, slot, input.id, input.filter);
      else if (input.kind === "constant") task.args[slot] = input.value;
      else {
        task.elements ??= [];
        task.elements.push({ slot, element: input });
      }
    }
    for (let at = 0; at < plan.after.length; at++) this.subscribe(task, 0, plan.after[at]!, SIGNAL);
    if (task.missing === 0) agenda.enqueue(task, isChild);
  }

  /** Makes `task` a successor of `id`, and tells the producer. */
  private subscribe(task: Task, slot: number, id: TaskId, version: Version): void {
    const { site, consumers, directory, producers } = this.parts;
    const edge = consumers.consume(task, slot, id, version);
    if (edge.production !== undefined) producers.register(edge, site.rank, version, task.id);
    else directory.route(id, { kind: "want", rank: site.rank, version, consumer: task.id });
  }
}
