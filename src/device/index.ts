/// <reference types="bun-types" />
import "../../actors/launch/entry";

export type { DeviceUsage } from "./device";
export type { Devices, TypeOptions } from "./devices";
export { type DeviceInfo, listDevices } from "./discovery";
export { DeviceCompileError, DeviceMemoryError, NoDoublePrecisionError, NoOpenCLError, OpenCLError } from "./errors";
export { openDevices } from "./open";
export type {
  DeviceFoldOptions,
  DevicePlan,
  DeviceStencilOptions,
  ElementKernel,
  ElementOptions,
  OpenOptions,
  StencilKernel,
} from "./options";
export type { DeviceFunction } from "./signature";
