import { CollectiveMismatchError } from "../base/errors";
import type { Gang } from "../gang/gang";
import { Member } from "../gang/member";
import type { Combine } from "../gang/reductions";
import type { Round } from "../gang/round";
import { Kind } from "../gang/signature";
import type { Switchboard } from "../gang/switchboard";
import type { GangState } from "../location/gang-state";
import { CALL_ENDED } from "../location/gang-table";
import { copyValue, sendableFailure } from "../wire/copy";
import { Alarm, Interruption } from "./alarm";
import { type Ballot, type Failure, firstDifference, vote } from "./vote";

/** One side of a disagreement. */
export interface Side<Claim> {
  readonly rank: number;
  readonly claim: Claim;
}

type Explain<Claim> = (some: Side<Claim>, other: Side<Claim>) => Error;

/** The second claim of every ballot: whether the member has reached the end of the call. */
const [GOING_ON, ENDING] = [0, 1];
/** Local work runs this long before another's failure cuts it short, so a small job always reports its first fault. */
const PATIENCE_MS = 500;
const NOBODY: readonly number[] = [];

/**
 * Collective. Runs one call of a layer on all members of a gang, under the one failure rule: if `body` throws on any
 * member, or the members disagree on `call`, it rejects on all with the same error, and the gang stays usable.
 * `body` starts at once. Several calls may be in flight; they are matched in the order that they start.
 */
export function together<Result>(
  gang: Gang,
  call: string,
  body: (team: Team) => Result | Promise<Result>,
): Promise<Result> {
  return Team.run(gang, call, body);
}

/**
 * The members of a gang, at work on one call. They take votes, one at a time, each in O(log size) messages. A vote
 * carries the layer's values, and with them what each member takes the call to be and whether it has failed. The
 * first vote checks the call, and a last one ends it. Other traffic goes through a private gang, which is given up
 * when a member fails, so that nobody is left waiting and no message is left over.
 */
export class Team {
  readonly rank: number;
  readonly size: number;
  readonly call: string;
  /** The gang that the call was made on. Containers and other results belong to it. */
  readonly parent: Gang;
  readonly #board: Switchboard;
  readonly #round: Round;
  readonly #state: GangState;
  readonly #gang: Gang;
  readonly #alarm: Alarm;
  #claims: [claim: string | number, explain: Explain<never>][] = [];
  #hasMet = false;
  #isOver = false;
  /** Set if the call has failed, once all members know. */
  #verdict: { error: unknown } | undefined;
  #voting: Promise<unknown> | undefined;
  #pausingSince: number | undefined;

  private constructor(parent: Gang, call: string) {
    const outer = Member.stateOf(parent);
    this.#board = Member.boardOf(parent);
    this.#round = this.#board.round(outer, Kind.team, call);
    this.#state = this.#board.location.gangs.makePrivate(outer);
    this.#state.purpose = ` within ${call}`;
    this.#gang = new Member(this.#board, this.#state, parent);
    this.#alarm = new Alarm(this.#board, this.#state);
    this.rank = parent.rank;
    this.size = parent.size;
    this.call = call;
    this.parent = parent;
    outer.teams++;
  }

  static async run<Result>(gang: Gang, call: string, body: (team: Team) => Result | Promise<Result>): Promise<Result> {
    const team = new Team(gang, call);
    try {
      const result = await body(team);
      if (!team.#isOver && team.size > 1) await team.#vote(ENDING, undefined, undefined, NOBODY);
      if (team.#verdict === undefined) return result;
    } catch (error) {
      if (team.#isOver && team.#verdict === undefined) throw error;
      await team.#fail(error);
    } finally {
      team.#end();
    }
    throw team.#verdict!.error;
  }

  /** Whether a vote has shown that all members are in this call. */
  get hasMet(): boolean {
    return this.#hasMet;
  }

  /**
   * The private gang, for use after the first vote. It and all that is made on it end with the call, with no message.
   * When the call fails its waits reject, so a promise of it that is kept across an `await` needs a handler.
   */
  get gang(): Gang {
    if (!this.#hasMet && this.size > 1) throw new Error(`${this.call} used its private gang before its first vote`);
    return this.#gang;
  }

  /**
   * The private gang, for a layer that must register objects or make subgroups before it first awaits. Its calls may
   * then reach a member that turns out to be in another call, so it must send nothing else before the first vote.
   */
  get earlyGang(): Gang {
    return this.#gang;
  }

  /** Aborted when the call has failed on some member, or is over. For waits that the private gang does not know of. */
  get signal(): AbortSignal {
    return this.#state.aborter.signal;
  }

  /** Local. Has the next vote check that all members claim the same. `what` names the claim, or makes the error. */
  alike<Claim extends string | number>(claim: Claim, what: string | Explain<Claim>): void {
    const explain: Explain<Claim> = (some, other) =>
      new CollectiveMismatchError(
        `${this.call}: ${what} must be the same on every location, ` +
          `but rank ${some.rank} has ${some.claim} and rank ${other.rank} has ${other.claim}`,
      );
    this.#claims.push([claim, typeof what === "string" ? explain : what]);
  }

  /** A vote with no value. It resolves once all members have reached it, and none has failed. */
  async meet(): Promise<void> {
    await this.#vote(GOING_ON, undefined, undefined, NOBODY);
  }

  /** A vote on all members' values, folded in rank order. `combine` is the library's own, and must not throw. */
  async agree<Value>(value: Value, combine: Combine<Value>): Promise<Value> {
    return (await this.#vote(GOING_ON, value, combine, NOBODY)).value;
  }

  /** As `agree`, and also the vote that ends the call. Whatever `body` does afterwards is local, and must not fail. */
  async conclude<Value>(value: Value, combine: Combine<Value>): Promise<Value> {
    return (await this.#vote(ENDING, value, combine, NOBODY)).value;
  }

  /** A vote on what `work` gives on rank 0, where alone it runs. */
  async decide<Value>(work: () => Value | Promise<Value>): Promise<Value> {
    return this.agree((this.rank === 0 ? await work() : undefined) as Value, (first) => first);
  }

  /** As `agree`. Each member also learns its `sources`, ascending: the ranks that have it among their `targets`. */
  announce<Value>(targets: readonly number[], value: Value, combine: Combine<Value> | undefined) {
    return this.#vote(GOING_ON, value, combine, targets);
  }

  /** Lets messages in during long local work, and gives that work up if another member has failed. */
  async pause(): Promise<void> {
    this.#pausingSince ??= performance.now();
    await this.#board.location.driver.breathe();
    const { abandoned } = this.#state;
    if (abandoned !== undefined && performance.now() - this.#pausingSince > PATIENCE_MS) throw abandoned;
  }

  async #vote<Value>(
    stage: number,
    given: Value,
    combine: Combine<Value> | undefined,
    targets: readonly number[],
    own?: { failure: Failure; thrown: unknown },
  ): Promise<{ value: Value; sources: number[] }> {
    if (this.#isOver) throw this.#verdict === undefined ? CALL_ENDED : this.#verdict.error;
    if (this.#voting !== undefined) throw new Error(`${this.call} began a vote during another`);
    // A value that cannot be sent must fail before the vote starts.
    const value = copyValue(given);
    const claimed = this.#claims;
    const claims = [this.#hasMet ? "" : this.call, stage, ...claimed.map(([claim]) => claim)];
    const ballot = { stance: { rank: this.rank, claims }, dissent: undefined, failure: own?.failure, value };
    this.#claims = [];
    this.#pausingSince = undefined;
    try {
      const voting = vote(this.#round, ballot, combine, targets);
      this.#voting = voting;
      // Whoever else awaits `#voting` resumes after this, and so sees the verdict.
      const { outcome, sources } = await voting;
      this.#verdict = this.#judge(outcome, claimed, own?.thrown);
      this.#hasMet = true;
      this.#isOver = stage === ENDING;
      if (this.#verdict === undefined) return { value: outcome.value, sources };
    } catch (error) {
      // The gang around this one was given up.
      this.#verdict = { error };
    } finally {
      this.#voting = undefined;
    }
    this.#isOver = true;
    throw this.#verdict.error;
  }

  /** A different call explains any failure, and a failure explains any other disagreement. */
  #judge(
    { stance, dissent, failure }: Ballot<unknown>,
    claimed: readonly [unknown, Explain<never>][],
    thrown: unknown,
  ): { error: unknown } | undefined {
    const at = firstDifference(stance, dissent);
    if (at > 0 && failure !== undefined) {
      return { error: failure.isOwn && failure.rank === this.rank ? thrown : failure.error };
    }
    if (dissent === undefined) return undefined;
    const [some, other] = [stance, dissent].map(({ rank, claims }) => ({ rank, claim: claims[at] as never }));
    const explain = stance.claims.length === dissent.claims.length ? claimed[at - 2]?.[1] : undefined;
    if (explain !== undefined) return { error: explain(some!, other!) };
    const what =
      at === 0
        ? `rank ${some!.rank} calls ${some!.claim}, but rank ${other!.rank} calls ${other!.claim}`
        : `ranks ${some!.rank} and ${other!.rank} take different steps in ${this.call}`;
    const rule = "every location must make the same calls, with the same arguments, in the same order";
    return { error: new CollectiveMismatchError(`${what}; ${rule}`) };
  }

  /** Joins the next vote with what `body` threw. */
  async #fail(thrown: unknown): Promise<void> {
    const ignore = () => {};
    const interruption = Interruption.within(thrown);
    const error = sendableFailure(interruption === undefined ? thrown : interruption.cause, this.#board.location.id);
    if (!this.#hasMet) await this.#voting?.catch(ignore);
    // No alarm before the first vote: until then members wait only for that vote, and some may not have begun the call.
    if (this.#hasMet && !this.#isOver) this.#alarm.raise(error);
    await this.#voting?.catch(ignore);
    const failure = { rank: this.rank, error, isOwn: interruption === undefined };
    if (!this.#isOver) await this.#vote(ENDING, undefined, undefined, NOBODY, { failure, thrown }).catch(ignore);
    this.#verdict ??= { error: thrown };
    this.#board.giveUp(this.#state, CALL_ENDED, this.#alarm.landings);
    if (this.#state.parent!.abandoned === undefined) await Promise.all(this.#alarm.landings);
  }

  #end(): void {
    const outer = this.#state.parent!;
    this.#alarm.disarm();
    this.#board.giveUp(this.#state, CALL_ENDED);
    if (--outer.teams === 0 && outer.status === "disposed") this.#board.releaser.release(outer, 0);
  }
}
