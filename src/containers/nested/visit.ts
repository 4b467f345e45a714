import { show } from "../../../actors/base/checks";
import { CollectiveMismatchError } from "../../../actors/base/errors";
import { childrenOf, parentOf } from "../../../actors/base/tree";
import type { Gang } from "../../../actors/gang/gang";
import type { Handle } from "../../../actors/gang/handle";
import { release } from "../../../actors/gang/internals";
import { Member } from "../../../actors/gang/member";
import { Interruption } from "../../../actors/team/alarm";
import { together } from "../../../actors/team/team";

/**
 * Spreads word of a callback's failure through an inner gang. A member that waits in a plain collective, such as a
 * barrier, cannot be called off, and the error that then ends the job should name the cause.
 */
class FailureNotes {
  readonly #gang: Gang;
  readonly #handle: Handle<FailureNotes>;

  constructor(gang: Gang) {
    this.#gang = gang;
    this.#handle = gang.register<FailureNotes>(this);
  }

  async note(cause: string): Promise<void> {
    const { rank, size } = this.#gang;
    const state = Member.stateOf(this.#gang);
    if (state.purpose !== "") return;
    state.purpose = ` (where a callback threw ${cause})`;
    const near = [...childrenOf(rank, size), ...(rank > 0 ? [parentOf(rank)] : [])];
    await Promise.all(near.map((member) => this.#handle.at(member).note(cause)));
  }
}

/** Each is made at its gang's first visit, and ends with the gang. */
const notesOf = new WeakMap<Gang, FailureNotes>();

/**
 * Runs `f` on each of this location's inner gangs in turn, and throws what it first throws. Call it within a team of
 * the outer gang, which takes that failure to all.
 */
export async function visitInTurn(
  gangs: ReadonlyMap<number, Gang>,
  f: (gang: Gang, index: number) => unknown,
): Promise<void> {
  let failure: { error: unknown } | undefined;
  for (const [index, gang] of gangs) {
    if (gang.size > 1 && !notesOf.has(gang)) notesOf.set(gang, new FailureNotes(gang));
    try {
      if (failure === undefined) await f(gang, index);
    } catch (error) {
      failure = { error };
    }
    if (gang.size === 1) continue;
    if (failure !== undefined) await notesOf.get(gang)!.note(describe(failure.error));
    await regroup(gang);
    Member.stateOf(gang).purpose = "";
  }
  if (failure === undefined) return;
  // `regroup` causes such errors, so another location's failure is reported in preference.
  throw failure.error instanceof CollectiveMismatchError ? new Interruption(failure.error) : failure.error;
}

const describe = (error: unknown) => (error instanceof Error ? `${error.name}: ${error.message}` : show(error));

/**
 * Waits until all members have left the callback. Inner gangs outlive the call, so they cannot be given up as a team's
 * gang is. Instead, each call that the others still make meets this one, and fails as a mismatch.
 */
async function regroup(gang: Gang): Promise<void> {
  const state = Member.stateOf(gang);
  for (;;) {
    try {
      const most = await together(gang, "the end of a DNested's callback", (team) =>
        team.conclude(state.epoch, Math.max),
      );
      // Those that left early have made fewer containers, and must number their next ones as the others do.
      while (state.epoch < most) release(gang.register({}));
      return;
    } catch (error) {
      if (!(error instanceof CollectiveMismatchError)) throw error;
    }
  }
}
