import type { Agenda } from "./agenda";
import type { Link } from "./link";
import type { Site } from "./site";

/**
 * The backlog at which `drain` starts to wait. It resumes at half of this, so that tasks are added in batches.
 * With 1,024, a stencil step took about 1 µs longer.
 */
const WINDOW = 256;
const PLACED_PER_QUESTION = WINDOW / 2;

interface Parts {
  readonly site: Site;
  readonly agenda: Agenda;
  readonly link: Link;
}

/** Back-pressure on adding tasks. The backlog is the unfinished tasks here, and values that await declared successors. */
export class Backlog {
  size = 0;
  private readonly parts: Parts;
  /** The part of the backlog that a stall has shown to depend on tasks yet to be added. */
  private floor = 0;
  private readonly placed = new Map<number, number>();
  private readonly unanswered = new Set<number>();
  private askers: number[] = [];
  private waiters: (() => void)[] = [];

  constructor(parts: Parts) {
    this.parts = parts;
  }

  get waiting(): number {
    return this.waiters.length;
  }

  grow(): void {
    this.size++;
  }

  shrink(): void {
    if (--this.size < this.floor) this.floor = this.size;
    if (this.askers.length > 0 || this.waiters.length > 0) this.resume();
  }

  notePlaced(rank: number): void {
    this.placed.set(rank, (this.placed.get(rank) ?? 0) + 1);
  }

  /** Resolves when there is room, here and where this location has placed many tasks. Undefined if there is room now. */
  room(): Promise<void> | undefined {
    if (this.placed.size > 0) this.askForRoom();
    if (this.size < this.floor + WINDOW && this.unanswered.size === 0) return undefined;
    this.parts.agenda.wake();
    return new Promise((resolve) => this.waiters.push(resolve));
  }

  onAskRoom(rank: number): void {
    this.askers.push(rank);
    this.resume();
  }

  onRoom(rank: number): void {
    this.unanswered.delete(rank);
    this.resume();
  }

  /** Lets every caller go on, since waiting longer cannot help. */
  unblock(): void {
    this.floor = this.size;
    this.askers = [];
    this.unanswered.clear();
    this.resume();
  }

  /** Starts over with a backlog of `size`. */
  restore(size: number): void {
    this.size = size;
    this.floor = 0;
    this.placed.clear();
  }

  private askForRoom(): void {
    for (const [rank, count] of this.placed) {
      if (count < PLACED_PER_QUESTION) continue;
      this.placed.delete(rank);
      this.unanswered.add(rank);
      this.parts.link.to(rank).askRoom(this.parts.site.rank);
    }
  }

  private resume(): void {
    if (this.size > this.floor + WINDOW / 2) return;
    while (this.askers.length > 0) this.parts.link.to(this.askers.pop()!).room(this.parts.site.rank);
    if (this.unanswered.size > 0) return;
    for (const resolve of this.waiters.splice(0)) resolve();
  }
}
