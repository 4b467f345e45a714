import type { SpanCategory } from "../location/probe";

export const TRACE_FORMAT = "paragang-trace";
export const TRACE_VERSION = 1;

/** A trace is a file in Chrome's JSON format. Its events count microseconds; `otherData` counts milliseconds. */
export interface TraceFile {
  readonly traceEvents: readonly TraceEvent[];
  readonly otherData: TraceSummary;
}

/** `pid` is the location. One thread holds its waits, and the others its spans, properly nested. */
export interface TraceEvent {
  /** A span, a counter, an instant, or a name for a process or thread. */
  readonly ph: "X" | "C" | "i" | "M";
  readonly name: string;
  readonly pid: number;
  readonly tid: number;
  readonly cat?: SpanCategory;
  readonly ts?: number;
  readonly dur?: number;
  readonly s?: "g";
  readonly args?: Record<string, number | string>;
}

/** The names of the counters, and of the one argument that each has. */
export const COMPUTE_COUNTER = { name: "compute", arg: "percent" } as const;
export const MEMORY_COUNTER = { name: "memory", arg: "bytes" } as const;

export interface TraceSummary {
  readonly format: typeof TRACE_FORMAT;
  readonly version: typeof TRACE_VERSION;
  readonly program: string;
  /** In ISO form. */
  readonly started: string;
  readonly duration: number;
  readonly locationCount: number;
  readonly failure?: TraceFailure;
  /** Those whose record was found. */
  readonly locations: readonly LocationSummary[];
}

export interface TraceFailure {
  readonly message: string;
  readonly location?: number;
}

export interface LocationSummary {
  readonly id: number;
  readonly host: number;
  readonly start: number;
  readonly end: number;
  /** False if it was killed, or if the job failed. */
  readonly finished: boolean;
  readonly compute: number;
  readonly wait: number;
  readonly peakMemory: number;
  /** Spans that count in `totals` but have no event. None is longer than `shortestKept`. */
  readonly droppedSpans: number;
  readonly shortestKept: number;
  readonly sent: readonly { readonly to: number; readonly bytes: number; readonly frames: number }[];
  readonly totals: readonly SpanTotal[];
}

/** Sums over the spans of one name, each with all that is nested in it. */
export interface SpanTotal {
  readonly category: SpanCategory;
  readonly name: string;
  readonly count: number;
  readonly time: number;
  readonly wait: number;
  readonly bytes: number;
  readonly items: number;
}

/** For a trace that is put together after its job has gone. */
export const KILLED: TraceFailure = { message: "a process was killed, and no location could say why" };
