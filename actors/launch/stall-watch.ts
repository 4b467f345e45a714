import type { DeadlockError } from "../base/errors";
import type { Switchboard } from "../gang/switchboard";
import type { Location } from "../location/location";
import { Port } from "../location/ports";
import type { Pump } from "../location/pump";
import { type Predicament, predicamentOf } from "./deadlock-report";
import { answerSurveys, HangWatch } from "./hang-watch";
import { watchOnly } from "./pending-work";

const TICK_MS = 200;

/** What a location tells the judge when only a message could wake it. */
interface StallReport extends Predicament {
  /** Its part of a sum over all locations, which is 0 when both ends of every channel have counted the same frames. */
  readonly balance: number;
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
    ticker ??= watchOnly(setInterval(tick, TICK_MS));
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
    const midway =
      location.outbox.queuedBytes > 0 || location.inbox.sources.values().some((source) => source.bulkSpace);
    if (!pump.parked || midway) return;
    const report = { ...predicamentOf(board), balance: balanceOf(location, judge) };
    const text = JSON.stringify(report);
    if (text !== reported) location.signal(judge, Port.stallReport, report);
    reported = text;
  };
  location.listenQuietly(Port.stallConfirm, (overtake: boolean) => {
    if (overtake) location.runqueue.overtake();
    reported = "";
  });
  answerSurveys(board);
  process.on("beforeExit", onDry);
  pump.onWake = startTicking;
  startTicking();
  return () => {
    pump.onWake = undefined;
    stopTicking();
    process.off("beforeExit", onDry);
  };
}

/**
 * The frames that an endpoint has sent, less those that it has received, modulo 2^32. Each channel has its own
 * random weight, so that a surplus on one cannot hide a lack on another. One number thus stands for a count per peer.
 */
function balanceOf({ outbox, inbox, id }: Location, judge: number): number {
  // A report goes to the judge behind all that was sent there before, so the channels to the judge need no count.
  const weighed = (frames: number, from: number, to: number) =>
    to === judge ? 0 : Math.imul(frames, Bun.hash.xxHash32(`${from}>${to}`) | 1);
  let balance = 0;
  for (const link of outbox.links.values()) balance += weighed(link.framesSent, id, link.destination);
  for (const source of inbox.sources.values()) balance -= weighed(source.framesReceived, source.id, id);
  return balance | 0;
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
  let balance = 0;
  const forget = () => {
    reports.clear();
    balance = 0;
  };

  const allStuck = () => {
    if (reports.size < size) return undefined;
    // A supervisor sends, but makes no report.
    const total = balance + (location.id === size ? balanceOf(location, size) : 0);
    return (total | 0) === 0 ? Array.from({ length: size }, (_, id) => reports.get(id)!) : undefined;
  };

  if (location.settings.diagnose) new HangWatch(location);
  location.services.push({ lost: forget });
  location.listenQuietly(Port.stallReport, (report: StallReport, source) => {
    balance = (balance + report.balance - (reports.get(source)?.balance ?? 0)) | 0;
    reports.set(source, report);
    const predicaments = allStuck();
    if (predicaments === undefined) return;
    const error = verdict(predicaments);
    const overtake = error !== undefined && predicaments.some(({ heldUp }) => heldUp);
    if (error !== undefined && confirming && !overtake) onDeadlock(error);
    confirming = error !== undefined && !confirming && !overtake;
    if (!confirming && !overtake) return;
    forget();
    for (let id = 0; id < size; id++) location.signal(id, Port.stallConfirm, overtake);
  });
  return allStuck;
}
