import type { DeadlockError } from "../base/errors";
import type { Switchboard } from "../gang/switchboard";
import type { Location } from "../location/location";
import { Port } from "../location/ports";
import type { Pump } from "../location/pump";
import { type Predicament, predicamentOf } from "./deadlock-report";

const TICK_MS = 200;

/** What a location tells the judge when only a message could wake it. Frame counts are by peer. */
interface StallReport extends Predicament {
  readonly sent: number[];
  readonly received: number[];
}

/**
 * Keeps a location's process alive while it waits, and finds out when it is stuck. After a tick in which nothing
 * moved, it lets go of the event loop. If the loop then runs dry, no timer or I/O is pending, and the judge is told.
 * A computation, a sleep or a slow read keeps the loop from running dry, so it is never taken for a stall.
 * Returns the function that stops it.
 */
export function watchForStalls(board: Switchboard, pump: Pump, judge: number): () => void {
  const { location } = board;
  let reported = "";
  let ticker: Timer | undefined;
  const tick = () => {
    pump.glance();
    if (pump.moved) location.starved = false;
    else if (pump.parked && location.settings.diagnose) {
      for (const service of location.services) service.stalled?.();
      if (pump.parked) stopTicking();
    }
    pump.moved = false;
  };
  const startTicking = () => {
    ticker ??= setInterval(tick, TICK_MS);
  };
  // Unreferencing would not do: while a top-level await is pending, Bun waits for unreferenced timers too.
  const stopTicking = () => {
    clearInterval(ticker);
    ticker = undefined;
  };

  const onDry = () => {
    startTicking();
    location.starved = true;
    pump.glance();
    const midway = location.outbox.queuedBytes > 0 || location.inbox.sources.some((source) => source?.bulkSpace);
    if (!pump.parked || midway) return;
    const report = stallReport(board, judge);
    const text = JSON.stringify(report);
    if (text !== reported) location.signal(judge, Port.stallReport, report);
    reported = text;
  };
  location.listen(Port.stallConfirm, (overtake: boolean) => {
    if (overtake) board.runqueue.overtake();
    reported = "";
  });
  process.on("beforeExit", onDry);
  pump.onWake = startTicking;
  startTicking();
  return () => {
    pump.onWake = undefined;
    stopTicking();
    process.off("beforeExit", onDry);
  };
}

function stallReport(board: Switchboard, judge: number): StallReport {
  const { outbox, inbox, id } = board.location;
  // The report itself goes to the judge, behind all that was sent there before, so that channel needs no count.
  const sent = Array.from(outbox.links, (link, peer) => (peer === judge ? 0 : (link?.framesSent ?? 0)));
  const received = Array.from(inbox.sources, (source) => (id === judge ? 0 : (source?.framesReceived ?? 0)));
  return { ...predicamentOf(board), sent, received };
}

/**
 * Gathers stall reports at the supervisor, or under MPI at location 0. If every channel's two ends report the same
 * count, no location was woken after its report, so all are stuck for good. They are asked once more all the same,
 * since a signal may have woken one. `verdict` may find the state harmless, as in an idle pool.
 * Returns a function that gives the reports while all locations are stuck.
 */
export function judgeStalls(
  location: Location,
  verdict: (predicaments: readonly Predicament[]) => DeadlockError | undefined,
  onDeadlock: (error: DeadlockError) => void,
): () => Predicament[] | undefined {
  const size = location.transport.locations;
  const reports = new Map<number, StallReport>();
  let confirming = false;
  const sentFrom = (from: number, to: number) =>
    from === size ? (location.outbox.links[to]?.framesSent ?? 0) : (reports.get(from)!.sent[to] ?? 0);
  const balanced = ([to, { received }]: [number, StallReport]) => {
    for (let from = 0; from < Math.max(size, location.id + 1); from++) {
      if (sentFrom(from, to) !== (received[from] ?? 0)) return false;
    }
    return true;
  };

  const allStuck = () =>
    reports.size === size && [...reports].every(balanced)
      ? Array.from({ length: size }, (_, id) => reports.get(id)!)
      : undefined;

  location.services.push({ lost: () => reports.clear() });
  location.listen(Port.stallReport, (report: StallReport, source) => {
    reports.set(source, report);
    const predicaments = allStuck();
    if (predicaments === undefined) return;
    const error = verdict(predicaments);
    const overtake = error !== undefined && predicaments.some(({ heldUp }) => heldUp);
    if (error !== undefined && confirming && !overtake) onDeadlock(error);
    confirming = error !== undefined && !confirming && !overtake;
    if (!confirming && !overtake) return;
    reports.clear();
    for (let id = 0; id < size; id++) location.signal(id, Port.stallConfirm, overtake);
  });
  return allStuck;
}
