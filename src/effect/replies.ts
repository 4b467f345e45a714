import type * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { Known, Success } from "../../actors/actor/results/types";
import { Inlet } from "../../actors/actor/streams/inlet";
import { DisposedError } from "../../actors/base/errors";
import { type CallError, classify } from "./errors";

type StreamOf<Item, Failure = never> = Stream.Stream<Item, Failure | CallError>;

type Streamed<Value> = Value extends { readonly [Stream.TypeId]: infer Mark }
  ? Known<Mark, Value extends Stream.Stream<infer Item, infer Failure, unknown> ? StreamOf<Item, Failure> : never>
  : Value extends { readonly [Symbol.asyncIterator]: infer Mark }
    ? Known<Mark, Value extends AsyncIterable<infer Item> ? StreamOf<Item> : never>
    : Value extends { readonly next: infer Mark; readonly [Symbol.iterator]: unknown }
      ? Known<Mark, Value extends IterableIterator<infer Item> ? StreamOf<Item> : Value>
      : Value;

/** What a call succeeds with, given what the called function returns. */
export type ValueOf<Result> = Streamed<Success<Awaited<Result>>>;

type TypedFailure<Result> = Result extends Error
  ? never
  : Result extends { readonly [Effect.TypeId]: infer Mark }
    ? Known<Mark, Result extends Effect.Effect<unknown, infer Failure, unknown> ? Failure : never>
    : never;

/** How a call may fail, given what the called function returns. */
export type ErrorOf<Result> = CallError | (0 extends 1 & Result ? never : TypedFailure<Awaited<Result>>);

/** Makes a Stream of a reply that is read from afar. Any other reply stays as it is. */
export function lift(reply: unknown): unknown {
  if (!(reply instanceof Inlet)) return reply;
  let taken = false;
  return Stream.suspend(() => {
    const again = "the stream of a reply can be run once. To make the call anew for each run, use Stream.unwrap(call)";
    if (taken) return Stream.fail<unknown>(new DisposedError(again));
    taken = true;
    return Stream.fromAsyncIterable(reply, classify);
  });
}
