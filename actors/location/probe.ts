export type SpanCategory =
  "wait" | "collective" | "task" | "stage" | "superstep" | "spill" | "solver" | "skeleton" | "user";

/** Ends a span, with figures to show beside it. */
export type EndSpan = (details?: Record<string, number | string>) => void;

/** Where a location reports what it is doing. Hot paths test `enabled` before they build a name. */
export interface Probe {
  readonly enabled: boolean;
  begin(category: SpanCategory, name: string): EndSpan;
  /** Shows how far long work has come, on a terminal only. */
  progress(label: string, done: number, total?: number): void;
  progressDone(): void;
}

/** Hears from the pump whether the location is waiting on messages. Times are `performance.now()`. */
export interface WaitMeter {
  /** A hop that began at `from` ends now, and found nothing to do. */
  idle(from: number, parks: boolean): void;
  busy(now: number): void;
  woke(now: number): void;
  /** The location has ended. */
  close(): void;
}

const nothing = (): void => {};

export const silentProbe: Probe = { enabled: false, begin: () => nothing, progress: nothing, progressDone: nothing };
