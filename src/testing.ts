/// <reference types="bun-types" />

export { type ExploreOptions, explore } from "../actors/launch/explore";
export { type SimulateOptions, simulate } from "../actors/launch/simulate";
