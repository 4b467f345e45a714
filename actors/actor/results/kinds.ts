import type * as Effect from "effect/Effect";
import type * as Stream from "effect/Stream";
import { classOfPrototype, REFERENCE_KEY } from "../../wire/classes";

interface Marked {
  readonly "~effect/Effect"?: unknown;
  readonly "~effect/Stream"?: unknown;
  readonly [Symbol.asyncIterator]?: unknown;
}

/** Effect's own errors can be yielded like effects, but one that is returned is a value. */
export function isEffect(value: object): value is Effect.Effect<unknown, unknown, unknown> {
  return typeof (value as Marked)["~effect/Effect"] === "object" && !(value instanceof Error);
}

export function isEffectStream(value: object): value is Stream.Stream<unknown, unknown, unknown> {
  return typeof (value as Marked)["~effect/Stream"] === "object";
}

/** An instance of a registered class travels as a copy, whatever it can iterate. */
function isSequence(value: object): boolean {
  if ((value as Marked)[Symbol.asyncIterator] === undefined && !(value instanceof Iterator)) return false;
  return classOfPrototype(Object.getPrototypeOf(value)) === undefined && !(REFERENCE_KEY in value);
}

/** Whether a result must be run or read where it was made, instead of being copied. Every reply is put to this test. */
export function isLive(value: unknown): value is object {
  return typeof value === "object" && value !== null && (isEffect(value) || isEffectStream(value) || isSequence(value));
}
