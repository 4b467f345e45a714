import * as Effect from "effect/Effect";
import { show } from "../../actors/base/checks";
import * as errors from "../../actors/base/errors";
import { registerClass } from "../../actors/wire/classes";

type Errors = typeof errors;

/** Any error that the runtime itself raises. */
export type RuntimeError = InstanceType<Errors[Exclude<keyof Errors, "ParagangError">]>;

const describe = (thrown: unknown) => (thrown instanceof Error ? `${thrown.name}: ${thrown.message}` : show(thrown));

/** The called code threw something that is not the runtime's. `cause` is what it threw. */
export class RemoteError extends errors.ParagangError {
  readonly _tag = "RemoteError";
}

/** How a `program`'s typed failure looks to a caller that does not use Effect. `cause` is the failure. */
export class ProgramFailedError extends errors.ParagangError {
  readonly _tag = "ProgramFailedError";

  constructor(failure: unknown) {
    super(describe(failure), { cause: failure });
  }
}

registerClass(ProgramFailedError);

export type CallError = RuntimeError | RemoteError;

function classify(thrown: unknown): unknown {
  if (thrown instanceof ProgramFailedError) return thrown.cause;
  if (thrown instanceof errors.ParagangError && thrown._tag in errors) return thrown;
  return new RemoteError(describe(thrown), { cause: thrown });
}

/** A call as an effect. Interrupting the effect aborts `signal`. */
export function attempt<Value, Failure = never>(
  call: (signal: AbortSignal) => Promise<Value>,
): Effect.Effect<Value, CallError | Failure> {
  return Effect.tryPromise({
    try: (signal) => call(signal),
    catch: (thrown) => classify(thrown) as CallError | Failure,
  });
}
