import { popHeap, pushHeap } from "../base/heap";
import type { Task } from "./task";

const precedes = (a: Task, b: Task) => (a.priority === b.priority ? a.order < b.order : a.priority > b.priority);

/**
 * Tasks whose inputs have arrived, highest priority first. Among equals the order is first come, first served, except
 * that children overtake older tasks: a tree of tasks then needs memory for its depth, not for its width.
 */
export class ReadyQueue {
  private readonly pinned: Task[] = [];
  private readonly movable: Task[] = [];
  private readonly children: Task[] = [];
  private front = 0;
  private back = 0;

  get length(): number {
    return this.pinned.length + this.movable.length + this.children.length;
  }

  push(task: Task): void {
    this.insert(task, ++this.back);
  }

  /** Queues a task that another task added. Siblings keep their order. */
  pushChild(task: Task): void {
    this.children.push(task);
  }

  pop(): Task | undefined {
    this.admitChildren();
    const { pinned, movable } = this;
    const takePinned = movable.length === 0 || (pinned.length > 0 && precedes(pinned[0]!, movable[0]!));
    return popHeap(takePinned ? pinned : movable, precedes);
  }

  /** Removes up to `count` movable tasks from the heap's leaves, which hold those that would run late. */
  takeMovable(count: number): Task[] {
    this.admitChildren();
    return this.movable.splice(Math.max(0, this.movable.length - count));
  }

  private admitChildren(): void {
    while (this.children.length > 0) this.insert(this.children.pop()!, --this.front);
  }

  private insert(task: Task, order: number): void {
    task.order = order;
    pushHeap(task.movable ? this.movable : this.pinned, task, precedes);
  }
}
