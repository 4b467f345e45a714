import type { GangState } from "../location/gang-state";
import type { Location } from "../location/location";
import { allReduce } from "./all-reduce";
import type { Round } from "./round";
import { comeToRest, type Detection } from "./termination";

function unfinishedCalls({ running, deferred }: GangState): string {
  return running + deferred === 1 ? "1 unfinished call" : `${running + deferred} unfinished calls`;
}

/**
 * Waits until every call that is charged to a gang has finished. At the `end` of a program it also waits for messages
 * in flight, and no longer for objects to be registered.
 */
export async function settle(location: Location, round: Round, state: GangState, end: boolean): Promise<void> {
  const member: Detection = {
    whenIdle() {
      if (state.abandoned !== undefined) throw state.abandoned;
      if (state.running === 0 && (end || state.deferred === 0)) return undefined;
      const quiet = new Promise<void>((resolve) => state.onQuiet.push(resolve));
      const what = end ? "the end of the program" : `fence${state.where}`;
      return location.waitFor(quiet, () => `${unfinishedCalls(state)}, at ${what}`);
    },
    tally: () =>
      end
        ? [state.sent + state.notesSent, state.finished + state.deferred + state.notesArrived, 0]
        : [state.sent, state.finished, 0],
    sum(own, add) {
      location.outbox.flush();
      return allReduce(round, own, add);
    },
    // In a gang of one, a wave never waits for a message. Pause between waves, so that the member's calls to itself can
    // run.
    pause: () => (state.size === 1 ? location.driver.breathe() : undefined),
  };
  const [, finished] = await comeToRest(member, end ? -1 : state.settled);
  if (!end) state.settled = finished;
}
