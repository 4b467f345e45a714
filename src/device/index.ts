/// <reference types="bun-types" />
import "../../actors/launch/entry";

export type { DeviceUsage } from "./device";
export type { Devices } from "./devices";
export { type DeviceInfo, listDevices } from "./discovery";
export { DeviceCompileError, DeviceMemoryError, NoDoublePrecisionError, NoOpenCLError, OpenCLError } from "./errors";
export { openDevices } from "./open";
export type { DevicePlan, ElementKernel, StencilKernel } from "./options";
export type { DeviceFunction } from "./signature";
