import { after } from "../location/endpoint";
import type { GangState } from "../location/gang-state";
import type { Location } from "../location/location";
import type { Taker } from "../location/matcher";
import { Failed } from "./operator";
import type { Post } from "./post";
import { compareSignature, kindName } from "./signature";

/** One member's part in one collective. Messages between two ranks within it arrive in order. */
export class Round {
  // Declared only: a field initialiser is a call of its own, and there is a round for every collective.
  declare readonly rank: number;
  declare readonly size: number;
  declare private readonly location: Location;
  declare private readonly post: Post;
  declare private readonly state: GangState;
  declare private readonly sequence: number;
  declare private readonly signature: number;
  declare private readonly site: string;
  declare private backedUp: boolean;

  /** `call` names a team's round in reports. */
  constructor(location: Location, post: Post, state: GangState, signature: number, call?: string) {
    state.checkUsable();
    this.rank = state.rank;
    this.size = state.size;
    this.location = location;
    this.post = post;
    this.state = state;
    this.signature = signature;
    this.site = call === undefined ? location.site() : call + state.where + location.site();
    this.backedUp = false;
    this.sequence = state.sequence;
    state.sequence = (state.sequence + 1) | 0;
    const error = location.settings.diagnose
      ? compareSignature(state, this.sequence, signature, location.id)
      : undefined;
    if (error !== undefined) {
      post.disagree(state, error);
      throw error;
    }
  }

  get call(): string {
    return kindName(this.signature);
  }

  get locationId(): number {
    return this.location.id;
  }

  get isPrivate(): boolean {
    return this.state.isPrivate;
  }

  send(rank: number, value: unknown): void {
    const link = this.post.send(this.state, this.state.members[rank]!, this.sequence, this.signature, value);
    if (link.backlog.length > 0) this.backedUp = true;
  }

  /** Sends a partial result, or the failure to send it, and returns which. */
  pass<Value>(rank: number, total: Value | Failed): Value | Failed {
    try {
      this.send(rank, total);
      return total;
    } catch (error) {
      const failure = new Failed(error, this.locationId);
      this.send(rank, failure);
      return failure;
    }
  }

  /** As `pass`, for an array that stays as it is until the round has finished. */
  lend<Value>(rank: number, total: Value | Failed): Value | Failed {
    return this.location.outbox.lend(() => this.pass(rank, total));
  }

  /** See `Post.receiveBy`. */
  receiveBy(rank: number, taker: Taker): unknown {
    const state = this.state;
    if (state.abandoned !== undefined) throw state.abandoned;
    return this.post.receiveBy(state, state.members[rank]!, this.sequence, this.signature, this.site, taker);
  }

  receive<Value>(rank: number): Promise<Value> {
    const state = this.state;
    if (state.abandoned !== undefined) throw state.abandoned;
    return this.post.receive(state, state.members[rank]!, this.sequence, this.signature, this.site) as Promise<Value>;
  }

  /**
   * The collective's result, held back until this member's messages have left: it may compute for long afterwards,
   * and the others would wait.
   */
  finish<Value>(value: Value): Value | Promise<Value> {
    return this.backedUp ? after(this.location.sent(), value) : this.location.afterPause(value);
  }

  finishOrFail<Value>(total: Value | Failed): Value | Promise<Value> {
    if (!(total instanceof Failed)) return this.finish(total);
    return Promise.resolve(this.finish(undefined)).then(() => Promise.reject(total.error));
  }

  beginReduction(): void {
    this.state.reducing++;
  }

  endReduction(failure: Failed | undefined): void {
    const { splitOutcomes } = this.post;
    this.state.reducing--;
    if (failure !== undefined) splitOutcomes.rejected(this.state, this.sequence, failure);
    splitOutcomes.review();
  }
}
