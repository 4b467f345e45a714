import { checkNotPromise, show } from "../../../actors/base/checks";
import { ArgumentError } from "../../../actors/base/errors";
import { rangeOf } from "../storage/columns";
import type { Shard } from "../storage/shard";
import type { Operators } from "./operators";

/** Edges followed between two looks at the network, and the most visits in one message. */
export const VISITS_PER_ROUND = 16384;

const EMPTY = 0;
const HAS_MESSAGE = 1;
const HAS_REPEATABLE = 2;

/** `owner` is a position among the sources of the ghosts' plan. It must have copied its arrays by the time it returns. */
type Send = (owner: number, ghosts: Int32Array, messages: Messages) => void;

/** One for each visit, or one number for all. */
export type Messages = Float64Array | unknown[] | number;

/** One number in place of many equal ones, as a search sends to a whole level. That saves two thirds of the bytes. */
function condense(values: Float64Array): Messages {
  const first = values[0]!;
  for (let i = 1; i < values.length; i++) if (!Object.is(values[i], first)) return values;
  return first;
}

const COMBINE = "execute: the combine operator";

/** Refuses a result that is no number, which the typed array would store as NaN. */
function checkCombined(result: unknown): number {
  if (typeof result === "number") return result;
  throw new ArgumentError(
    `${COMBINE} must give a number for two numbers; got ${show(checkNotPromise(COMBINE, result))}`,
  );
}

/** Collects visits to ghosts, and sends them as a few arrays to each owner. */
export class Outbox {
  /** Visits that have left this location. */
  sent = 0;

  /** The ghosts with a number waiting. */
  private readonly ghosts: Int32Array;
  private length = 0;
  /** Beside `ghosts`; or, when visits are combined, one slot per ghost, with a flag in `waiting`. */
  private readonly values: Float64Array;
  private readonly waiting: Uint8Array;
  /** The first message combined since the outbox was empty, if combining it with itself gives itself; else NaN. */
  private repeatable = Number.NaN;
  private readonly firstGhost: number;
  private readonly others = new Map<number, unknown[]>();
  private readonly starts: Int32Array;
  private readonly combine: Operators<unknown>["combine"];
  private readonly send: Send;
  private readonly sortedGhosts: Int32Array;
  private readonly sortedValues: Float64Array;

  constructor({ ghosts: { starts }, count, indices }: Shard, combine: Operators<unknown>["combine"], send: Send) {
    const ghostCount = indices.length - count;
    const round = ghostCount === 0 ? 0 : VISITS_PER_ROUND;
    this.ghosts = new Int32Array(combine ? ghostCount : round);
    this.values = new Float64Array(this.ghosts.length);
    this.waiting = new Uint8Array(combine ? ghostCount : 0);
    this.sortedGhosts = new Int32Array(round);
    this.sortedValues = new Float64Array(round);
    this.firstGhost = count;
    this.starts = starts;
    this.combine = combine;
    this.send = send;
  }

  /** Stages `message` for the ghosts in `targets` from `from` up to `to` or an owned vertex. Returns where it stopped. */
  addRun(targets: Int32Array, from: number, to: number, message: number): number {
    const { ghosts, values, firstGhost } = this;
    let { length } = this;
    let edge = from;
    for (; edge < to; edge++) {
      const target = targets[edge]!;
      if (target < firstGhost) break;
      ghosts[length] = target;
      values[length++] = message;
    }
    this.length = length;
    return edge;
  }

  /** As `addRun`, for combined visits. */
  mergeRun(targets: Int32Array, from: number, to: number, message: number): number {
    const { waiting, firstGhost } = this;
    if (this.length === 0)
      this.repeatable = checkCombined(this.combine!(message, message)) === message ? message : Number.NaN;
    // A search sends the same number again and again. A flag for each ghost that has it waiting lets the repeats be
    // skipped.
    const isRepeatable = Object.is(message, this.repeatable) && !Number.isNaN(message);
    const needless = isRepeatable ? HAS_REPEATABLE : -1;
    let edge = from;
    for (; edge < to; edge++) {
      const slot = targets[edge]! - firstGhost;
      if (slot < 0) break;
      if (waiting[slot] === needless) continue;
      this.merge(slot + firstGhost, message);
      if (isRepeatable) waiting[slot] = HAS_REPEATABLE;
    }
    return edge;
  }

  merge(ghost: number, message: number): void {
    const slot = ghost - this.firstGhost;
    if (this.waiting[slot] !== EMPTY) {
      this.values[slot] = checkCombined(this.combine!(this.values[slot], message));
      return;
    }
    this.waiting[slot] = HAS_MESSAGE;
    this.values[slot] = message;
    this.ghosts[this.length++] = ghost;
  }

  /** Stages a message that is not a number. */
  addOther(ghost: number, message: unknown): void {
    const earlier = this.others.get(ghost);
    if (earlier === undefined) this.others.set(ghost, [message]);
    else if (this.combine) earlier[0] = checkNotPromise(COMBINE, this.combine(earlier[0], message));
    else earlier.push(message);
  }

  get isEmpty(): boolean {
    return this.length === 0 && this.others.size === 0;
  }

  /** Sends up to a round of each kind of message. */
  sendRound(): void {
    if (this.length > 0) this.sendNumbers();
    if (this.others.size > 0) this.sendOthers();
  }

  private sendNumbers(): void {
    const length = Math.min(this.length, VISITS_PER_ROUND);
    this.length -= length;
    this.sent += length;
    const ghosts = this.ghosts.subarray(this.length, this.length + length);
    if (this.starts.length === 2 && !this.combine) {
      this.send(0, ghosts, condense(this.values.subarray(0, length)));
      return;
    }
    const { starts, firstGhost, values, waiting, sortedGhosts, sortedValues } = this;
    const isCombined = this.combine !== undefined;
    const next = new Int32Array(starts.length);
    for (let i = 0; i < length; i++) next[rangeOf(starts, ghosts[i]!) + 1]!++;
    for (let owner = 1; owner < next.length; owner++) next[owner]! += next[owner - 1]!;
    for (let i = 0; i < length; i++) {
      const ghost = ghosts[i]!;
      const position = next[rangeOf(starts, ghost)]!++;
      sortedGhosts[position] = ghost;
      sortedValues[position] = values[isCombined ? ghost - firstGhost : i]!;
      if (isCombined) waiting[ghost - firstGhost] = EMPTY;
    }
    for (let owner = 0, from = 0; from < length; from = next[owner++]!) {
      const to = next[owner]!;
      if (to > from) this.send(owner, sortedGhosts.subarray(from, to), condense(sortedValues.subarray(from, to)));
    }
  }

  private sendOthers(): void {
    const parcels = new Map<number, { ghosts: number[]; messages: unknown[] }>();
    const limit = this.sent + VISITS_PER_ROUND;
    for (const [ghost, messages] of this.others) {
      if (this.sent >= limit) break;
      const owner = rangeOf(this.starts, ghost);
      const parcel = parcels.get(owner) ?? { ghosts: [], messages: [] };
      parcels.set(owner, parcel);
      for (const message of messages) {
        parcel.ghosts.push(ghost);
        parcel.messages.push(message);
      }
      this.sent += messages.length;
      this.others.delete(ghost);
    }
    for (const [owner, { ghosts, messages }] of parcels) this.send(owner, Int32Array.from(ghosts), messages);
  }
}
