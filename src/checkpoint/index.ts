/// <reference types="bun-types" />
import "../../actors/launch/entry";

export { StorageError } from "../../actors/store/errors";
export { type CheckpointOptions, type Checkpoints, openCheckpoints, type RestoreOptions } from "./checkpoints";
