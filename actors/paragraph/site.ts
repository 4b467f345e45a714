import { show } from "../base/checks";
import { type Labeller, quoteId } from "./ids";
import type { Settings } from "./settings";
import type { Task } from "./task";

/** What every part of a paragraph may know: where it runs, its settings, and how to name tasks. */
export class Site {
  readonly rank: number;
  readonly size: number;
  readonly settings: Settings;

  constructor(rank: number, size: number, settings: Settings) {
    this.rank = rank;
    this.size = size;
    this.settings = settings;
  }

  /** Labels are made while an error is being reported, which a second error must not prevent. */
  readonly label: Labeller = (id) => {
    try {
      return String((this.settings.label ?? quoteId)(id));
    } catch {
      return quoteId(id);
    }
  };

  describe({ id, work, args }: Pick<Task, "id" | "work" | "args">): string {
    if (id !== undefined) return `task ${this.label(id)}`;
    // `gang.define` binds the function, which puts "bound " before its name.
    return `task ${work.name.replace(/^bound /, "")}(${args.slice(0, 4).map(show).join(", ")})`;
  }
}
