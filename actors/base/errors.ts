/** The base of every error that paragang raises. Match on `_tag`, which is stable; messages may improve. */
export abstract class ParagangError extends Error {
  abstract readonly _tag: string;
  /** The id of the location that raised the error, once the error has left it. */
  declare location?: number;

  override get name(): string {
    return this._tag;
  }
}

/** An argument, option or setting is not acceptable. */
export class ArgumentError extends ParagangError {
  readonly _tag = "ArgumentError";
}

/** A stated limit was reached. The message names the limit and its setting. */
export class LimitError extends ParagangError {
  readonly _tag = "LimitError";
}

/** Something was used after it was disposed, unregistered, stopped or shut down. */
export class DisposedError extends ParagangError {
  readonly _tag = "DisposedError";
}

/** The machine lacks something that the call needs, such as a library or room in shared memory. */
export class EnvironmentError extends ParagangError {
  readonly _tag = "EnvironmentError";
}

/** A value cannot be copied to another location. */
export class UnsendableError extends ParagangError {
  readonly _tag = "UnsendableError";
  /** Where in the value the fault lies, such as `value.items[3].callback`. */
  readonly path: string;

  constructor(path: string, reason: string) {
    super(`cannot send ${path}: ${reason}`);
    this.path = path;
  }
}

/** Locations disagree on which collective comes next. */
export class CollectiveMismatchError extends ParagangError {
  readonly _tag = "CollectiveMismatchError";
}

/** Every location waits, and nothing is left that could wake one. */
export class DeadlockError extends ParagangError {
  readonly _tag = "DeadlockError";
}

/** A location's process ended before its work did. */
export class LocationLostError extends ParagangError {
  readonly _tag = "LocationLostError";
}

/** A call took longer than its `timeout`. */
export class TimeoutError extends ParagangError {
  readonly _tag = "TimeoutError";
}

/** A pool cannot take work until it is restarted. `cause` is the failure that stopped it. */
export class PoolFailedError extends ParagangError {
  readonly _tag = "PoolFailedError";
}

/** The actor that a call was meant for has stopped. `cause` is its failure, if it failed. */
export class ActorStoppedError extends ParagangError {
  readonly _tag = "ActorStoppedError";
}

/** An actor's bounded mailbox has no room for a call. */
export class MailboxFullError extends ParagangError {
  readonly _tag = "MailboxFullError";
}
