import { ParagangError } from "../../actors/base/errors";
import { registerClass } from "../../actors/wire/classes";

/** A stage could not put data on disk, or get it back: the disk is full, or PARAGANG_SPILL_LIMIT is reached. */
export class SpillError extends ParagangError {
  readonly _tag = "SpillError";
  /** The operation that was spilling, such as `sort`. */
  readonly stage: string;
  readonly folder: string;

  constructor(stage: string, folder: string, reason: string) {
    super(`${stage} cannot spill to ${folder}: ${reason}`);
    this.stage = stage;
    this.folder = folder;
  }
}
registerClass(SpillError, { name: "SpillError" });
