import { COMPUTE_COUNTER, MEMORY_COUNTER, type TraceEvent } from "./format";
import { type Details, WAIT_NAME } from "./ledger";
import { CATEGORIES, Field, Head, type Part } from "./part";

/** To the nanosecond, from milliseconds. */
const nanoseconds = (time: number): number => Math.round(time * 1e6);
const microseconds = (time: number): number => nanoseconds(time) / 1000;

/** A location's events. `offset` is where its part's time begins, in the trace's. */
export function eventsOf(part: Part, offset: number): TraceEvent[] {
  const pid = part.head[Head.id]!;
  const spans = spanEvents(part, pid, offset);
  const threads = [...new Set(spans.map((span) => span.tid))];
  const threadName = (tid: number) => ["waits", "spans"][tid] ?? `overlapping spans ${tid - 1}`;
  const events: TraceEvent[] = [
    { ph: "M", name: "process_name", pid, tid: 0, args: { name: `location ${pid}` } },
    { ph: "M", name: "process_sort_index", pid, tid: 0, args: { sort_index: pid } },
    ...threads.map((tid): TraceEvent => ({ ph: "M", name: "thread_name", pid, tid, args: { name: threadName(tid) } })),
    ...spans,
    ...counterEvents(part, pid, offset),
  ];
  // Viewers take thread ids for the system's, where they are unique across processes and 0 is the idle thread.
  return events.map((event) => Object.assign(event, { tid: 100 * (pid + 1) + event.tid }));
}

/** Spans of concurrent async work overlap without nesting, which one thread may not show. */
const MAX_THREADS = 16;

function spanEvents({ head, names, spans }: Part, pid: number, offset: number): TraceEvent[] {
  const rows = Array.from({ length: head[Head.spans]! }, (_, row) => {
    const start = offset + spans.get(row, Field.start);
    return { row, start: nanoseconds(start), end: nanoseconds(start + spans.get(row, Field.time)) };
  });
  rows.sort((a, b) => a.start - b.start || b.end - a.end);

  const stacks: number[][] = Array.from({ length: MAX_THREADS }, () => []);
  const events: TraceEvent[] = [];
  const texts: string[] = [];
  for (const { row, start, end } of rows) {
    const name = spans.get(row, Field.kind);
    const tid = name === WAIT_NAME ? 0 : 1 + stacks.findIndex((ends) => nests(ends, start, end));
    if (tid === 0 && name !== WAIT_NAME) continue;
    stacks[tid - 1]?.push(end);
    const [label, details] = parseNote(spans.text(row));
    const [waited, bytes] = [spans.get(row, Field.waited), spans.get(row, Field.bytes)];
    texts[name] ??= names.text(name);
    events.push({
      ph: "X",
      name: label ?? texts[name],
      cat: CATEGORIES[names.get(name, Field.kind)]!,
      pid,
      tid,
      ts: start / 1000,
      dur: (end - start) / 1000,
      args: {
        ...details,
        ...(tid > 0 && waited > 0 && { waitUs: microseconds(waited) }),
        ...(bytes > 0 && { bytesSent: bytes }),
      },
    });
  }
  return events;
}

/** Closes the spans of a thread that end by `start`, and says whether the new one fits inside those left. */
function nests(ends: number[], start: number, end: number): boolean {
  while (ends.length > 0 && ends.at(-1)! <= start) ends.pop();
  return ends.length === 0 || end <= ends.at(-1)!;
}

function parseNote(note: string): [label?: string | null, details?: Details | null] {
  try {
    return note === "" ? [] : JSON.parse(note);
  } catch {
    // The location was killed while it moved this row.
    return [];
  }
}

function counterEvents({ head, waits, memory }: Part, pid: number, offset: number): TraceEvent[] {
  const [width, last] = [head[Head.bucketWidth]!, head[Head.last]!];
  const events: TraceEvent[] = [];
  const shown = new Map<string, number>();
  function set({ name, arg }: { name: string; arg: string }, time: number, value: number): void {
    if (shown.get(name) === value) return;
    shown.set(name, value);
    events.push({ ph: "C", name, pid, tid: 0, ts: microseconds(offset + time), args: { [arg]: value } });
  }
  for (let bucket = 0; bucket * width < last && bucket < waits.length; bucket++) {
    const share = 1 - waits[bucket]! / Math.min(width, last - bucket * width);
    set(COMPUTE_COUNTER, bucket * width, Math.max(0, Math.round(100 * share)));
    if (memory[bucket]! > 0) set(MEMORY_COUNTER, bucket * width, memory[bucket]!);
  }
  set(COMPUTE_COUNTER, last, 0);
  return events;
}
