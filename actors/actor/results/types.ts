import type * as Effect from "effect/Effect";
import type * as Stream from "effect/Stream";

/** The items of a generator or a stream that stays where it was made. They can be read once. */
export interface RemoteStream<Item> extends AsyncIterableIterator<Item, undefined, undefined>, AsyncDisposable {
  /** Cancels it, as leaving a `for await` loop does. */
  return(): Promise<IteratorResult<Item, undefined>>;
}

/**
 * `Mark` is unknown only while it is inferred from a type parameter. The branch then counts for nothing, so that in
 * generic code the reply of a method that returns a `T` is still a `T`.
 */
export type Known<Mark, Type> = unknown extends Mark ? never : Type;

/** What a result comes to once it is awaited and, if it is an effect, run. */
export type Success<Result> = Result extends Error
  ? Result
  : Result extends { readonly [Effect.TypeId]: infer Mark }
    ? Known<Mark, Result extends Effect.Effect<infer Value, unknown, unknown> ? Value : never>
    : Result;

type Streamed<Value> = Value extends { readonly [Stream.TypeId]: infer Mark }
  ? Known<Mark, Value extends Stream.Stream<infer Item, unknown, unknown> ? RemoteStream<Item> : never>
  : Value extends { readonly [Symbol.asyncIterator]: infer Mark }
    ? Known<Mark, Value extends AsyncIterable<infer Item> ? RemoteStream<Item> : never>
    : Value extends { readonly next: infer Mark; readonly [Symbol.iterator]: unknown }
      ? Known<Mark, Value extends IterableIterator<infer Item> ? RemoteStream<Item> : Value>
      : Value;

/** What the caller gets of a result: an effect is run, and a generator or a stream is read from afar. */
export type Reply<Result> = Streamed<Success<Awaited<Result>>>;
