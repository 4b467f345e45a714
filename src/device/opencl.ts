import { dlopen } from "bun:ffi";
import { keepingSignalHandlers } from "../../actors/base/machine/signal-handlers";
import { DeviceMemoryError, NoOpenCLError, OpenCLError } from "./errors";

/** An object of the driver's. Some drivers' handles are not addresses, so all 64 bits are kept. */
export type ClHandle = bigint;

const HANDLE = "u64";
const SIZE = "u64";
const INFO = ["u32", SIZE, "ptr", "ptr"] as const;
const EVENTS = ["u32", "ptr", "ptr"] as const;
const TRANSFER = { args: [HANDLE, HANDLE, "u32", SIZE, SIZE, "ptr", ...EVENTS], returns: "i32" } as const;
const ON_HANDLE = { args: [HANDLE], returns: "i32" } as const;

// Only calls of OpenCL 1.2, which every later version keeps.
const SYMBOLS = {
  clGetPlatformIDs: { args: ["u32", "ptr", "ptr"], returns: "i32" },
  clGetPlatformInfo: { args: [HANDLE, ...INFO], returns: "i32" },
  clGetDeviceIDs: { args: [HANDLE, "u64", "u32", "ptr", "ptr"], returns: "i32" },
  clGetDeviceInfo: { args: [HANDLE, ...INFO], returns: "i32" },
  clCreateContext: { args: ["ptr", "u32", "ptr", "ptr", "ptr", "ptr"], returns: HANDLE },
  clCreateCommandQueue: { args: [HANDLE, HANDLE, "u64", "ptr"], returns: HANDLE },
  clCreateBuffer: { args: [HANDLE, "u64", SIZE, "ptr", "ptr"], returns: HANDLE },
  clCreateProgramWithSource: { args: [HANDLE, "u32", "ptr", "ptr", "ptr"], returns: HANDLE },
  clBuildProgram: { args: [HANDLE, "u32", "ptr", "ptr", "ptr", "ptr"], returns: "i32" },
  clGetProgramBuildInfo: { args: [HANDLE, HANDLE, ...INFO], returns: "i32" },
  clCreateKernel: { args: [HANDLE, "ptr", "ptr"], returns: HANDLE },
  clGetKernelWorkGroupInfo: { args: [HANDLE, HANDLE, ...INFO], returns: "i32" },
  clSetKernelArg: { args: [HANDLE, "u32", SIZE, "ptr"], returns: "i32" },
  clEnqueueNDRangeKernel: { args: [HANDLE, HANDLE, "u32", "ptr", "ptr", "ptr", ...EVENTS], returns: "i32" },
  clEnqueueReadBuffer: TRANSFER,
  clEnqueueWriteBuffer: TRANSFER,
  clEnqueueReadBufferRect: {
    args: [HANDLE, HANDLE, "u32", "ptr", "ptr", "ptr", SIZE, SIZE, SIZE, SIZE, "ptr", ...EVENTS],
    returns: "i32",
  },
  clFlush: ON_HANDLE,
  clFinish: ON_HANDLE,
  clReleaseMemObject: ON_HANDLE,
  clReleaseKernel: ON_HANDLE,
  clReleaseProgram: ON_HANDLE,
  clReleaseCommandQueue: ON_HANDLE,
  clReleaseContext: ON_HANDLE,
} as const;

/** The calls in which a driver may load or start its compiler, which installs signal handlers. */
const STARTING_CALLS = ["clGetPlatformIDs", "clGetDeviceIDs", "clCreateContext", "clBuildProgram"] as const;

function open(library: string) {
  const { symbols } = keepingSignalHandlers(() => dlopen(library, SYMBOLS));
  const guarded = STARTING_CALLS.map((name) => [
    name,
    (...args: unknown[]) => keepingSignalHandlers(() => Reflect.apply(symbols[name], undefined, args)),
  ]);
  return { ...symbols, ...Object.fromEntries(guarded) } as typeof symbols;
}

export type OpenCL = ReturnType<typeof open>;

export const INSTALL_HINT =
  "Install your GPU's OpenCL driver, or PoCL to run on the CPU (Debian: ocl-icd-libopencl1, pocl-opencl-icd)";

// A loaded library belongs to the process, so simulated locations may share it.
const loaded = new Map<string, OpenCL>();

/** Loads the library that PARAGANG_OPENCL names, or else the system's. */
export function loadOpenCL(): OpenCL {
  const usual = process.platform === "darwin" ? "/System/Library/Frameworks/OpenCL.framework/OpenCL" : "libOpenCL.so.1";
  const library = process.env["PARAGANG_OPENCL"] || usual;
  try {
    if (!loaded.has(library)) loaded.set(library, open(library));
  } catch (cause) {
    throw new NoOpenCLError(`the OpenCL library ${library} could not be loaded. ${INSTALL_HINT}`, { cause });
  }
  return loaded.get(library)!;
}

const MEMORY_FAILURES = new Map([
  [-4, "CL_MEM_OBJECT_ALLOCATION_FAILURE"],
  [-6, "CL_OUT_OF_HOST_MEMORY"],
  [-61, "CL_INVALID_BUFFER_SIZE"],
]);
const OTHER_FAILURES = new Map([
  [-2, "CL_DEVICE_NOT_AVAILABLE"],
  [-3, "CL_COMPILER_NOT_AVAILABLE"],
  [-5, "CL_OUT_OF_RESOURCES"],
  [-30, "CL_INVALID_VALUE"],
  [-36, "CL_INVALID_COMMAND_QUEUE"],
  [-54, "CL_INVALID_WORK_GROUP_SIZE"],
]);

/** Throws unless `code` is success. Drivers allocate lazily, so any call may be the one that runs out of memory. */
export function checkStatus(call: string, code: number): void {
  if (code === 0) return;
  const shortage = MEMORY_FAILURES.get(code);
  if (shortage)
    throw new DeviceMemoryError(`${call} found no memory (${shortage}); dispose of containers, or free them`);
  throw new OpenCLError(`${call} failed with ${OTHER_FAILURES.get(code) ?? `OpenCL error ${code}`}`, code);
}

/** Makes an object by a call that reports its status through a pointer. */
export function create(call: string, make: (status: Int32Array) => ClHandle): ClHandle {
  const status = new Int32Array(1);
  const handle = make(status);
  checkStatus(call, status[0]!);
  return handle;
}

export type InfoQuery = (size: number, value: Uint8Array | null, sizeFound: BigUint64Array | null) => number;

function queryBytes(query: InfoQuery): Buffer {
  const size = new BigUint64Array(1);
  checkStatus("a query", query(0, null, size));
  const value = Buffer.alloc(Math.max(8, Number(size[0])));
  checkStatus("a query", query(value.length, value, null));
  return value;
}

export const queryText = (query: InfoQuery) => queryBytes(query).toString().replaceAll("\0", "").trim();
export const queryNumber = (query: InfoQuery) => Number(queryBytes(query).readBigUInt64LE());
