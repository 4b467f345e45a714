import { eventsOf } from "./events";
import {
  type LocationSummary,
  TRACE_FORMAT,
  TRACE_VERSION,
  type TraceEvent,
  type TraceFailure,
  type TraceFile,
} from "./format";
import { Ledger } from "./ledger";
import { CATEGORIES, Field, Head, type Part } from "./part";

export interface Ending {
  readonly program: string;
  /** When the job ended, since the epoch. Default: at the last sign of life of any location. */
  readonly at?: number;
  readonly failure?: TraceFailure | undefined;
}

const rounded = (time: number): number => Math.round(time * 1e4) / 1e4;

/** Makes one trace of some locations' parts. It changes them, so give it copies. */
export function mergeParts(parts: readonly Part[], { program, at, failure }: Ending): TraceFile {
  const originOf = (part: Part) => part.head[Head.origin]!;
  const origin = parts.length === 0 ? (at ?? 0) : Math.min(...parts.map(originOf));
  const lastSign = Math.max(origin, ...parts.map((part) => originOf(part) + part.head[Head.last]!));
  const traceEvents: TraceEvent[] = [];
  const locations = parts.map((part) => {
    const { head } = part;
    const latest = Math.max(head[Head.last]!, head[Head.waitingSince]!, ...part.open.filter((_, i) => i % 3 === 1));
    if (!head[Head.closed]) new Ledger(part).cutOff(Math.max(latest, (at ?? lastSign) - originOf(part)));
    const events = eventsOf(part, originOf(part) - origin);
    for (const event of events) traceEvents.push(event);
    const summary = summaryOf(part, originOf(part) - origin, events.filter((event) => event.ph === "X").length);
    return { ...summary, finished: head[Head.closed] === 1 && failure === undefined };
  });

  const duration = Math.max(0, ...locations.map(({ end }) => end));
  if (failure) {
    const pid = failure.location ?? 0;
    traceEvents.push({
      ph: "i",
      s: "g",
      name: "failure",
      pid,
      tid: 0,
      ts: 1000 * duration,
      args: { message: failure.message },
    });
  }
  return {
    traceEvents,
    otherData: {
      format: TRACE_FORMAT,
      version: TRACE_VERSION,
      program,
      started: new Date(origin).toISOString(),
      duration,
      locationCount: parts[0]?.head[Head.locations] ?? 0,
      ...(failure && { failure }),
      locations,
    },
  };
}

function summaryOf({ head, names, sent }: Part, offset: number, shownSpans: number): Omit<LocationSummary, "finished"> {
  const totals = Array.from({ length: head[Head.names]! }, (_, name) => ({
    category: CATEGORIES[names.get(name, Field.kind)]!,
    name: names.text(name),
    count: names.get(name, Field.count),
    time: rounded(names.get(name, Field.time)),
    wait: rounded(names.get(name, Field.waited)),
    bytes: names.get(name, Field.bytes),
    items: names.get(name, Field.items),
  }));
  const pairs = Array.from({ length: sent.length / 2 }, (_, to) => ({
    to,
    bytes: sent[2 * to]!,
    frames: sent[2 * to + 1]!,
  }));
  return {
    id: head[Head.id]!,
    host: head[Head.host]!,
    start: rounded(offset),
    end: rounded(offset + head[Head.last]!),
    compute: rounded(head[Head.last]! - head[Head.waited]!),
    wait: rounded(head[Head.waited]!),
    peakMemory: head[Head.peakMemory]!,
    droppedSpans: totals.reduce((sum, { count }) => sum + count, 0) - shownSpans,
    shortestKept: head[Head.shortestKept]!,
    sent: pairs.filter(({ bytes }) => bytes > 0),
    totals: totals.filter(({ count }) => count > 0),
  };
}
