import type { Location } from "../location/location";
import { allReduce } from "./reductions";
import type { Round } from "./round";
import type { GangState } from "./state";

type Totals = [sent: number, finished: number, finishedBefore: number];

const add = (some: Totals, other: Totals): Totals => [
  some[0] + other[0],
  some[1] + other[1],
  Math.min(some[2], other[2]),
];

function unfinishedCalls({ running, deferred }: GangState): string {
  return running + deferred === 1 ? "1 unfinished call" : `${running + deferred} unfinished calls`;
}

/**
 * Termination detection by counting (Mattern's four counters): nothing is left once the calls made, summed in one
 * wave, equal the calls finished, summed in the wave before. A member joins a wave only while nothing runs or is
 * deferred there, so waves repeat only while calls are in flight, and a stuck fence goes silent.
 *
 * At the `end` of a program it also waits for messages in flight, and no longer for objects to be registered.
 */
export async function settle(location: Location, round: Round, state: GangState, end: boolean): Promise<void> {
  // With nothing sent since the last fence, one wave shows it. Where fences overlap, members may remember different ones.
  let finishedBefore = end ? -1 : state.settled;
  for (;;) {
    while (state.running > 0 || (!end && state.deferred > 0)) {
      const quiet = new Promise<void>((resolve) => state.onQuiet.push(resolve));
      const what = end ? "the end of the program" : `fence${state.where}`;
      await location.waitFor(quiet, () => `${unfinishedCalls(state)}, at ${what}`);
      if (state.abandoned !== undefined) throw state.abandoned;
    }
    const own: Totals = end
      ? [state.sent + state.notesSent, state.finished + state.deferred + state.notesArrived, finishedBefore]
      : [state.sent, state.finished, finishedBefore];
    location.outbox.flush();
    const [sent, finished, before] = await allReduce(round, own, add);
    finishedBefore = finished;
    if (sent === before) break;
    // Alone, a member exchanges no message in a wave, and its calls to itself need a step.
    if (state.size === 1) await location.driver.breathe();
  }
  if (!end) state.settled = finishedBefore;
}
