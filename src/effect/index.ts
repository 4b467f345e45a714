/// <reference types="bun-types" />
import "../../actors/launch/entry";

export { ask, at } from "./calls";
export { type CallError, ProgramFailedError, RemoteError } from "./errors";
export { CurrentGang, type EffectProgram, program, recv, spmd, withGang } from "./gang";
export { type EffectPool, type PoolService, poolService } from "./pool";
