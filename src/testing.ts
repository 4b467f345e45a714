/// <reference types="bun-types" />
export { type SimulateOptions, simulate } from "../actors/launch/simulate";
