import type { CallLimits } from "../base/limits";

/** What an Effect program's call takes along, as plain data: its place in a trace, and how it logs. */
export interface Ambient {
  readonly span: { readonly traceId: string; readonly spanId: string; readonly sampled: boolean } | undefined;
  /** The values that the caller has set, by their keys in its context. */
  readonly settings: readonly (readonly [key: string, value: unknown])[];
}

/** The key under which a call's options hold it. Users cannot name it. */
export const AMBIENT: unique symbol = Symbol("paragang.ambient");

export interface CallOptions extends CallLimits {
  readonly [AMBIENT]?: Ambient | undefined;
}
