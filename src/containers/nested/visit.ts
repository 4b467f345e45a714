import { CollectiveMismatchError } from "../../../actors/base/errors";
import type { Gang } from "../../../actors/gang/gang";
import { release } from "../../../actors/gang/internals";
import { Member } from "../../../actors/gang/member";
import { Interruption } from "../../../actors/team/alarm";
import { together } from "../../../actors/team/team";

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
    try {
      if (failure === undefined) await f(gang, index);
    } catch (error) {
      failure = { error };
    }
    if (gang.size > 1) await regroup(gang);
  }
  if (failure === undefined) return;
  // `regroup` causes such errors, so another location's failure is reported in preference.
  throw failure.error instanceof CollectiveMismatchError ? new Interruption(failure.error) : failure.error;
}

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
