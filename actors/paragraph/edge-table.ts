import type { Edge } from "./edge";
import type { TaskId } from "./ids";

/**
 * A location's edges by id. Integer ids have a direct slot, and only collisions and other ids go to a Map:
 * adding to and deleting from a Map for every edge was a third of the cost of a task.
 */
export class EdgeTable {
  private slots: (Edge | undefined)[] = new Array(16).fill(undefined);
  private others = new Map<TaskId, Edge>();
  private integers = 0;

  get(id: TaskId): Edge | undefined {
    if (isSmallInteger(id)) {
      const edge = this.slots[id & (this.slots.length - 1)];
      if (edge?.id === id) return edge;
    }
    return this.others.size === 0 ? undefined : this.others.get(id);
  }

  /** The id must not be in the table. */
  add(edge: Edge): void {
    if (isSmallInteger(edge.id) && ++this.integers > this.slots.length / 2) this.grow();
    this.insert(edge);
  }

  /** The id must be in the table. */
  delete(id: TaskId): void {
    if (isSmallInteger(id)) {
      this.integers--;
      const slot = id & (this.slots.length - 1);
      if (this.slots[slot]?.id === id) {
        this.slots[slot] = undefined;
        return;
      }
    }
    this.others.delete(id);
  }

  all(): Edge[] {
    return [...this.slots.filter((edge) => edge !== undefined), ...this.others.values()];
  }

  private insert(edge: Edge): void {
    const slot = isSmallInteger(edge.id) ? edge.id & (this.slots.length - 1) : -1;
    if (slot >= 0 && this.slots[slot] === undefined) this.slots[slot] = edge;
    else this.others.set(edge.id, edge);
  }

  private grow(): void {
    const edges = this.all();
    this.slots = new Array(4 * this.slots.length).fill(undefined);
    this.others = new Map();
    for (const edge of edges) this.insert(edge);
  }
}

const isSmallInteger = (id: TaskId): id is number => typeof id === "number" && (id | 0) === id;
