/// <reference types="bun-types" />
import "../../actors/launch/entry";

export { CurrentGang } from "../../actors/actor/results/effects";
export { ProgramFailedError } from "../../actors/actor/results/failure";
export type { LocationLayer } from "../../actors/actor/results/location-layer";
export { ask, at } from "./calls";
export { type CallError, RemoteError } from "./errors";
export { type EffectProgram, program, recv, spmd, withGang } from "./gang";
export { locationLayer } from "./location-layer";
export { type EffectPool, type PoolService, poolService } from "./pool";
export type { EffectRunner } from "./runner";
