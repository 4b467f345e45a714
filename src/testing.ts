/// <reference types="bun-types" />
import "../actors/launch/entry";

export type { ExploreOptions } from "../actors/launch/explore";
export { explore } from "../actors/launch/explore";
export { type SimulateOptions, simulate } from "../actors/launch/simulate";
