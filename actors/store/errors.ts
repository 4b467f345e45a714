import { ParagangError } from "../base/errors";
import { registerClass } from "../wire/classes";

/** Something could not be kept on disk, or read back from it. */
export class StorageError extends ParagangError {
  readonly _tag = "StorageError";
  /**
   * `"value"`: it would not come back equal. `"locked"`: another job has the folder. `"damaged"`: the files are not as
   * they were written. `"version"`: they are for another program. `"disk"`: the system refused, as when it is full.
   */
  readonly reason: "value" | "locked" | "damaged" | "version" | "disk";

  constructor(reason: StorageError["reason"], message: string, options?: ErrorOptions) {
    super(message, options);
    this.reason = reason;
  }
}

registerClass(StorageError, { name: "StorageError" });

/** Runs calls of `node:fs`, and turns a failure of the system into an error that says what was being done. */
export function onDisk<Result>(doing: string, work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException | null)?.syscall === undefined) throw cause;
    throw new StorageError("disk", `cannot ${doing}: ${(cause as Error).message}`, { cause });
  }
}
