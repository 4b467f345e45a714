import { COMPUTE_COUNTER, MEMORY_COUNTER, type TraceEvent, type TraceFile } from "../../actors/trace/format";

/** Start, duration, name, category and details. Times are milliseconds. */
type Slice = [number, number, string, string, TraceEvent["args"]];

/** What the page's script draws. The slices of a lane are in order and do not overlap. */
export function timelineData({ traceEvents, otherData }: TraceFile) {
  const byLocation = Map.groupBy(traceEvents, (event) => event.pid);
  const locations = otherData.locations.map(({ id, start, end }) => {
    const events = (byLocation.get(id) ?? []).filter(({ ph }) => ph === "X" || ph === "C");
    events.sort((a, b) => a.ts! - b.ts! || (b.dur ?? 0) - (a.dur ?? 0));
    const counter = ({ name, arg }: { name: string; arg: string }) =>
      events
        .filter((event) => event.ph === "C" && event.name === name)
        .map(({ ts, args }) => [ts! / 1000, Number(args?.[arg])]);
    const spans = events.filter(({ ph }) => ph === "X");
    return {
      id,
      start,
      end,
      compute: counter(COMPUTE_COUNTER),
      memory: counter(MEMORY_COUNTER),
      lanes: [
        spans.filter(({ cat }) => cat === "wait").map(sliceOf),
        ...lanesOf(spans.filter(({ cat }) => cat !== "wait")),
      ],
    };
  });
  return { duration: otherData.duration, locations };
}

const sliceOf = ({ ts, dur, name, cat, args }: TraceEvent): Slice => [
  ts! / 1000,
  dur! / 1000,
  name,
  cat ?? "user",
  args,
];

const MOST_LANES = 12;

/** Each span goes in the first lane that is free, which puts it under those it is nested in. */
function lanesOf(spans: readonly TraceEvent[]): Slice[][] {
  const lanes: Slice[][] = [];
  const ends: number[] = [];
  for (const span of spans) {
    const free = ends.findIndex((end) => end <= span.ts! + 1e-4);
    const lane = free < 0 ? ends.length : free;
    if (lane === MOST_LANES) continue;
    ends[lane] = span.ts! + span.dur!;
    lanes[lane] ??= [];
    lanes[lane].push(sliceOf(span));
  }
  return lanes;
}
