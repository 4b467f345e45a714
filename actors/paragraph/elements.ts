import type { ElementInput } from "./inputs";
import type { Link } from "./link";
import type { Site } from "./site";
import type { ElementSlot, LentElement, Task } from "./task";

interface Parts {
  readonly site: Site;
  readonly link: Link;
}

/** Reads view elements for tasks. A view stays where it was named: a task that runs elsewhere asks back for the value. */
export class Elements {
  lent = new Map<number, ElementInput>();
  private nextToken = 0;
  private readonly parts: Parts;

  constructor(parts: Parts) {
    this.parts = parts;
  }

  lend(element: ElementInput): LentElement {
    const token = this.nextToken++;
    this.lent.set(token, element);
    return { kind: "lent", rank: this.parts.site.rank, token };
  }

  onRead(token: number): unknown {
    const element = this.lent.get(token)!;
    this.lent.delete(token);
    return element.read();
  }

  async fill(task: Task, slots: readonly ElementSlot[]): Promise<void> {
    const reads = slots.map(async ({ slot, element }) => {
      const { link } = this.parts;
      task.args[slot] = await (element.kind === "lent" ? link.read(element.rank, element.token) : element.read());
    });
    await Promise.all(reads);
  }
}
