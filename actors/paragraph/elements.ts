import type { Engine } from "./engine";
import type { ElementInput } from "./inputs";
import type { ElementSlot, LentElement, Task } from "./task";

/** Reads view elements for tasks. A view stays where it was named: a task that runs elsewhere asks back for the value. */
export class Elements {
  lent = new Map<number, ElementInput>();
  private nextToken = 0;
  private readonly engine: Engine;

  constructor(engine: Engine) {
    this.engine = engine;
  }

  lend(element: ElementInput): LentElement {
    const token = this.nextToken++;
    this.lent.set(token, element);
    return { kind: "lent", rank: this.engine.rank, token };
  }

  onRead(token: number): unknown {
    const element = this.lent.get(token)!;
    this.lent.delete(token);
    return element.read();
  }

  async fill(task: Task, slots: readonly ElementSlot[]): Promise<void> {
    const reads = slots.map(async ({ slot, element }) => {
      const { link } = this.engine;
      task.args[slot] = await (element.kind === "lent" ? link.read(element.rank, element.token) : element.read());
    });
    await Promise.all(reads);
  }
}
