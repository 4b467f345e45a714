import type * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { AMBIENT, type CallOptions } from "../../actors/actor/ambient";
import { ambientOf } from "../../actors/actor/results/effects";
import { ProgramFailedError } from "../../actors/actor/results/failure";
import type { AnyModule, ProgramArguments, ProgramName, Runner } from "../../actors/launch/pool-types";
import type { MapOptions, StreamOptions, TaskOptions } from "../../actors/tasks/options";
import type { TaskArguments, TaskItem, TaskItems, TaskName } from "../../actors/tasks/types";
import { attemptAfar, classify } from "./errors";
import type { FailureOf } from "./gang";
import { type ErrorOf, lift, type ValueOf } from "./replies";

type Returned<Module, Name> = Module[Name & keyof Module] extends (...args: never[]) => infer Result ? Result : never;

/** With `settled`, a task's failure is in its outcome. */
type Outcome<Result, Settled> = Settled extends true
  ? PromiseFulfilledResult<ValueOf<Result>> | { status: "rejected"; reason: ErrorOf<Result> }
  : ValueOf<Result>;

type MapError<Result, Settled> = ErrorOf<Settled extends true ? undefined : Result>;

/** A pool's tasks and runs as effects. Each takes the fiber's span, log level and annotations along. */
export interface EffectRunner<Module> {
  /** Calls an export on whichever location is free. Interruption reaches its fiber there. */
  call<Name extends TaskName<Module>>(
    name: Name,
    ...args: TaskArguments<Module, Name>
  ): Effect.Effect<ValueOf<Returned<Module, Name>>, ErrorOf<Returned<Module, Name>>>;
  /** Calls an export for each item, and succeeds with the results in order. */
  map<Name extends TaskName<Module>, Settled extends boolean = false, Failure = never, Needs = never>(
    name: Name,
    items: TaskItems<Module, Name> | Stream.Stream<TaskItem<Module, Name>, Failure, Needs>,
    options?: Omit<MapOptions, "signal"> & { settled?: Settled },
  ): Effect.Effect<
    Outcome<Returned<Module, Name>, Settled>[],
    MapError<Returned<Module, Name>, Settled> | Failure,
    Needs
  >;
  /** Like `map`, but as a stream that reads only a little ahead, so the items may be endless. */
  stream<Name extends TaskName<Module>, Settled extends boolean = false, Failure = never, Needs = never>(
    name: Name,
    items: TaskItems<Module, Name> | Stream.Stream<TaskItem<Module, Name>, Failure, Needs>,
    options?: Omit<StreamOptions, "signal"> & { settled?: Settled },
  ): Stream.Stream<
    Outcome<Returned<Module, Name>, Settled>,
    MapError<Returned<Module, Name>, Settled> | Failure,
    Needs
  >;
  /** A typed failure leaves the pool usable. Interruption gives up the run, after which the pool needs `restart`. */
  run<Name extends ProgramName<Module>>(
    name: Name,
    ...args: ProgramArguments<Module[Name]>
  ): Effect.Effect<ValueOf<Returned<Module, Name>>, ErrorOf<Returned<Module, Name>> | FailureOf<Module[Name]>>;
}

type Items = Iterable<unknown> | AsyncIterable<unknown>;

/** A stream's own failure is boxed, so that `classify` gives it back as it was. */
function iterable(items: unknown, context: Context.Context<never>): Items {
  if (!Stream.isStream(items)) return items as Items;
  const boxed = Stream.mapError(items, (failure) => new ProgramFailedError(failure));
  return Stream.toAsyncIterableWith(boxed, context as Context.Context<unknown>);
}

function liftOutcome(outcome: unknown): unknown {
  const settled = outcome as PromiseSettledResult<unknown>;
  if (settled.status === "fulfilled") return { ...settled, value: lift(settled.value) };
  return { ...settled, reason: classify(settled.reason) };
}

const lifterFor = (options: MapOptions | undefined) => (options?.settled ? liftOutcome : lift);

/** `runnerWith` is the pool's `with`. */
export function effectRunner<Module>(
  runnerWith: (options: TaskOptions) => Runner<Module>,
  shared: TaskOptions,
): EffectRunner<Module> {
  const runner = (options: CallOptions) => runnerWith({ ...shared, ...options }) as unknown as Runner<AnyModule>;
  const withContext = <Value, Failure>(body: (context: Context.Context<never>) => Effect.Effect<Value, Failure>) =>
    Effect.contextWith(body);

  const call = (name: string, ...args: unknown[]) =>
    Effect.map(
      attemptAfar((options) => runner(options).call(name, ...args)),
      lift,
    );
  const run = (name: string, ...args: unknown[]) =>
    Effect.map(
      attemptAfar((options) => runner(options).run(name, ...args)),
      lift,
    );
  const map = (name: string, items: unknown, given?: MapOptions) =>
    withContext((context) =>
      Effect.map(
        attemptAfar((options) => runner(options).map(name, iterable(items, context), given)),
        (results) => results.map(lifterFor(given)),
      ),
    );
  const stream = (name: string, items: unknown, given?: StreamOptions) =>
    Stream.unwrap(
      Effect.gen(function* () {
        const context = yield* Effect.context<never>();
        const aborter = new AbortController();
        // Returning from the generator would wait for the result that it is waiting for.
        yield* Effect.addFinalizer((exit) => Effect.sync(() => exit._tag === "Failure" && aborter.abort()));
        const options = { signal: aborter.signal, [AMBIENT]: ambientOf(context) };
        const results = yield* Effect.try({
          try: () => runner(options).stream(name, iterable(items, context), given),
          catch: classify,
        });
        return Stream.map(Stream.fromAsyncIterable(results, classify), lifterFor(given));
      }),
    );
  return { call, run, map, stream } as EffectRunner<Module>;
}
