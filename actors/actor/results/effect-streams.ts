/* Apart from effects.ts, since Effect's Stream is slow to load. */
import type * as Context from "effect/Context";
import * as Stream from "effect/Stream";
import type { Services } from "./effects";
import { typedFailure } from "./failure";

/** Returning from the iterator interrupts the stream and runs its finalizers. */
export function chunksOf(
  stream: Stream.Stream<unknown, unknown, unknown>,
  context: Services,
  location: number,
): AsyncIterator<readonly unknown[]> {
  const chunks = Stream.mapError(Stream.chunks(stream), (failure) => typedFailure(failure, location));
  return Stream.toAsyncIterableWith(chunks, context as Context.Context<unknown>)[Symbol.asyncIterator]();
}
