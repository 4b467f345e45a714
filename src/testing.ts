/// <reference types="bun-types" />

export { explore } from "../actors/launch/explore";
export { type SimulateOptions, simulate } from "../actors/launch/simulate";
