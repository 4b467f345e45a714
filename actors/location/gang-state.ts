import { show } from "../base/checks";
import { ArgumentError, DisposedError } from "../base/errors";
import { formatRanges } from "../base/ranges";
import { Matcher } from "./matcher";
import type { Name } from "./names";

/**
 * "expected": known from a message, and not made here yet, or never if this location is no member.
 * "disposed": by this member. "freed": by all of them.
 */
export type GangStatus = "expected" | "live" | "disposed" | "freed";

/** What one location keeps for one gang. */
export class GangState {
  /** The world's name, then for each level of nesting `/members#count`, where `=` stands for a team's members. */
  readonly path: string;
  readonly name: Name;
  readonly parent: GangState | undefined;
  readonly world: GangState;
  readonly members: readonly number[];
  readonly size: number;
  /** -1 if this location is no member. */
  readonly rank: number;
  status: GangStatus = "expected";
  /**
   * Text for error messages. In a team's private gang it names the call; in another gang it explains an expected
   * failure.
   */
  purpose = "";
  /** For each list of members, how many nested gangs of them were made here. */
  readonly childCounts = new Map<string, number>();
  readonly children = new Set<GangState>();
  /** How many teams are at work for calls on this gang. A disposed gang stays until they have ended. */
  teams = 0;
  /** The logical clock: how many objects and functions this member has registered. */
  epoch = 0;
  /**
   * For each epoch whose release is under way, how many notes it still needs: from this member, from those that it has
   * called, and from its subtrees. Epoch 0 is the gang itself.
   */
  readonly releases = new Map<number, number>();
  /** For each epoch, the locations whose object this one may have called. Epoch 0 stands for all objects. */
  readonly called = new Map<number, Set<number>>();
  readonly messages = new Matcher();
  readonly collectives = new Matcher();
  /** The number of the next collective. */
  sequence = 0;
  /** How many calls of `allReduce` are under way. */
  reducing = 0;
  /** For recent collectives: number, signature, and the location that it was first heard from. */
  history: Int32Array | undefined;

  /** Calls charged to this gang or one nested in it: made here, and finished, running or deferred here. */
  sent = 0;
  finished = 0;
  running = 0;
  deferred = 0;
  /** The total that the last fence agreed on. */
  settled = 0;
  /** Fences completed here, and how many of them the program has moved on from. */
  fences = 0;
  admitted = 0;
  onQuiet: (() => void)[] = [];

  /** In a world only: messages other than calls, so that its end can wait for those in flight. */
  notesSent = 0;
  notesArrived = 0;
  /** Why it was given up, with all gangs inside it: a pool's run failed, or a team's call is over. */
  abandoned: Error | undefined;
  /**
   * Set in the world of a pool or of a group of actors, where mismatched collectives must not end the job. It is
   * called with the error, and abandons that world.
   */
  onMismatch: ((error: Error) => void) | undefined;
  #aborter: AbortController | undefined;
  #ranks: Map<number, number> | undefined;

  constructor(name: Name, parent: GangState | undefined, members: readonly number[], location: number) {
    this.path = name.text;
    this.name = name;
    this.parent = parent;
    this.world = parent?.world ?? this;
    this.members = members;
    this.size = members.length;
    this.rank = members === parent?.members ? parent.rank : members.indexOf(location);
    this.abandoned = parent?.abandoned;
  }

  /** Whether it is a team's gang. */
  get isPrivate(): boolean {
    return this.members === this.parent?.members;
  }

  get aborter(): AbortController {
    this.#aborter ??= new AbortController();
    if (this.abandoned !== undefined) this.abort();
    return this.#aborter;
  }

  /** Tells the signal, if anybody has asked for it, that the gang was given up. */
  abort(): void {
    this.#aborter?.abort(this.abandoned);
  }

  rankOf(location: number): number {
    if (this.parent === undefined) return location;
    if (this.isPrivate) return this.parent.rankOf(location);
    this.#ranks ??= new Map(this.members.map((member, rank) => [member, rank]));
    return this.#ranks.get(location) ?? -1;
  }

  /** The location at a rank that the user gave. */
  locationOf(call: string, rank: number): number {
    const location = typeof rank === "number" ? this.members[rank] : undefined;
    if (location !== undefined) return location;
    throw new ArgumentError(`${call}: rank ${show(rank)} is not in this gang, whose ranks are 0 to ${this.size - 1}`);
  }

  checkUsable(): void {
    if (this.abandoned !== undefined) throw this.abandoned;
    if (this.status === "disposed" || this.status === "freed") {
      throw new DisposedError(`${this.label} was disposed, and cannot be used any more`);
    }
  }

  isWithin(ancestor: GangState): boolean {
    return this === ancestor || (this.parent?.isWithin(ancestor) ?? false);
  }

  get label(): string {
    if (this.isPrivate) return this.parent!.label;
    if (this.parent === undefined) return "the gang";
    return `the gang of locations ${formatRanges(this.members, ", ")}${this.purpose}`;
  }

  /** Says which gang, where that is not the outermost one. */
  get where(): string {
    if (this.isPrivate) return this.purpose + this.parent!.where;
    return this.parent === undefined ? "" : ` in ${this.label}`;
  }
}

export function countSent(charged: GangState | undefined): void {
  for (let gang = charged; gang !== undefined; gang = gang.parent) gang.sent++;
}

export function countFinished(charged: GangState | undefined, count: number): void {
  for (let gang = charged; gang !== undefined; gang = gang.parent) gang.finished += count;
}

/** Changes how many calls are running or deferred, and lets waiting fences look again. */
export function countOpen(charged: GangState | undefined, kind: "running" | "deferred", change: number): void {
  for (let gang = charged; gang !== undefined; gang = gang.parent) {
    gang[kind] += change;
    if (gang[kind] === 0 && gang.onQuiet.length > 0) for (const resume of gang.onQuiet.splice(0)) resume();
  }
}
