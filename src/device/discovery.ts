import { NoOpenCLError } from "./errors";
import { type ClHandle, INSTALL_HINT, type InfoQuery, loadOpenCL, type OpenCL, queryNumber, queryText } from "./opencl";

// The constants of CL/cl.h.
const ALL_TYPES = 0xffffffff;
const TYPE_CPU = 2;
const TYPE_GPU = 4;
const PLATFORM_NAME = 0x0902;
const DEVICE_TYPE = 0x1000;
const MAX_COMPUTE_UNITS = 0x1002;
const MAX_MEM_ALLOC_SIZE = 0x1010;
const GLOBAL_MEM_SIZE = 0x101f;
const MAX_CONSTANT_BUFFER_SIZE = 0x1020;
const MAX_CONSTANT_ARGS = 0x1021;
const DEVICE_NAME = 0x102b;
const DEVICE_VERSION = 0x102f;
const DEVICE_EXTENSIONS = 0x1030;

export interface DeviceInfo {
  /** The position in `listDevices()` on this host. */
  readonly index: number;
  readonly name: string;
  readonly platform: string;
  readonly version: string;
  readonly kind: "gpu" | "cpu" | "accelerator";
  readonly computeUnits: number;
  /** In bytes. */
  readonly memory: number;
  /** The largest single buffer, in bytes. */
  readonly maxBuffer: number;
  readonly doublePrecision: boolean;
}

export interface FoundDevice {
  readonly cl: OpenCL;
  readonly id: ClHandle;
  readonly info: DeviceInfo;
  /** The most that a kernel may have in `__constant` arguments. */
  readonly constants: { readonly bytes: number; readonly count: number };
}

/** A loader with no driver, and a driver with no device, both answer with an error: that is an empty list. */
function listHandles(list: (room: number, handles: BigUint64Array | null, count: Uint32Array | null) => number) {
  const count = new Uint32Array(1);
  if (list(0, null, count) !== 0 || count[0] === 0) return [];
  const handles = new BigUint64Array(count[0]!);
  return list(handles.length, handles, null) === 0 ? [...handles] : [];
}

function describe(cl: OpenCL, platform: ClHandle, id: ClHandle, index: number): DeviceInfo {
  function about(property: number): InfoQuery {
    return (...answer) => cl.clGetDeviceInfo(id, property, ...answer);
  }
  const type = queryNumber(about(DEVICE_TYPE));
  return {
    index,
    name: queryText(about(DEVICE_NAME)),
    platform: queryText((...answer) => cl.clGetPlatformInfo(platform, PLATFORM_NAME, ...answer)),
    version: queryText(about(DEVICE_VERSION)),
    kind: type & TYPE_GPU ? "gpu" : type & TYPE_CPU ? "cpu" : "accelerator",
    computeUnits: queryNumber(about(MAX_COMPUTE_UNITS)),
    memory: queryNumber(about(GLOBAL_MEM_SIZE)),
    maxBuffer: queryNumber(about(MAX_MEM_ALLOC_SIZE)),
    doublePrecision: queryText(about(DEVICE_EXTENSIONS)).includes("cl_khr_fp64"),
  };
}

/** Every device of this host. Throws NoOpenCLError rather than return none. */
export function discoverDevices(): FoundDevice[] {
  const cl = loadOpenCL();
  const found: FoundDevice[] = [];
  for (const platform of listHandles(cl.clGetPlatformIDs)) {
    for (const id of listHandles((...answer) => cl.clGetDeviceIDs(platform, ALL_TYPES, ...answer))) {
      const limit = (property: number) => queryNumber((...answer) => cl.clGetDeviceInfo(id, property, ...answer));
      const constants = { bytes: limit(MAX_CONSTANT_BUFFER_SIZE), count: limit(MAX_CONSTANT_ARGS) };
      found.push({ cl, id, info: describe(cl, platform, id, found.length), constants });
    }
  }
  if (found.length === 0) throw new NoOpenCLError(`the OpenCL library offers no device. ${INSTALL_HINT}`);
  return found;
}

export type OpenCLSearch =
  { readonly found: true; readonly devices: DeviceInfo[] } | { readonly found: false; readonly reason: string };

/** What this host offers, or why it offers nothing. Never throws. */
export function findOpenCL(): OpenCLSearch {
  try {
    return { found: true, devices: discoverDevices().map((device) => device.info) };
  } catch (error) {
    return { found: false, reason: (error as Error).message };
  }
}

/** The OpenCL devices of this host; none if it has no OpenCL. Local. */
export function listDevices(): DeviceInfo[] {
  const search = findOpenCL();
  return search.found ? search.devices : [];
}
