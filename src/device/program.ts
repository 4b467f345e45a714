import { ptr } from "bun:ffi";
import { cText } from "../../actors/base/bytes";
import type { Device, DeviceBuffer } from "./device";
import { DeviceCompileError, NoDoublePrecisionError } from "./errors";
import { type ClHandle, checkStatus, create, queryNumber, queryText } from "./opencl";
import { type DeviceFunction, withoutComments } from "./signature";

const BUILD_PROGRAM_FAILURE = -11;
/** Some drivers print how many warnings there were to standard error, and not what they were. */
const NO_WARNINGS = "-w";
const PROGRAM_BUILD_LOG = 0x1183;
const KERNEL_WORK_GROUP_SIZE = 0x11b0;

/** Work groups have a few fixed shapes, because a driver may compile for each shape, and its own choice is often slow. */
export const GROUP_SIZE = 256;
/** A CPU runs a work group as one loop, and pays for each start of it. */
const LONG_GROUP_SIZE = 1024;
const NARROW_GROUP_COLS = 8;

/** A user's function with the text that goes around it. */
export interface ProgramText {
  readonly fn: DeviceFunction;
  readonly before: string;
  readonly after: string;
}

/** A buffer, the null pointer, or the bytes of a scalar. */
export type KernelArgument = DeviceBuffer | null | NodeJS.TypedArray;

const DOUBLES = `#ifdef cl_khr_fp64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif`;

/** PoCL leaves calls as they are, and so cannot vectorise across them. Compilers for GPUs inline by themselves. */
const forPocl = (pragma: string) => `#ifdef POCL_DEVICE_ADDRESS_BITS\n#pragma clang attribute ${pragma}\n#endif`;

export function assemble({ fn, before, after }: ProgramText): string {
  const inlined = [before, `#line 1 "${fn.name}"`, fn.source, "", '#line 1 "skeleton"'];
  const push = forPocl("push(__attribute__((always_inline)), apply_to = function)");
  return [DOUBLES, push, ...inlined, forPocl("pop"), after].join("\n");
}

/**
 * Runs `body` if the work item is among the first `cols` by `rows`. Only the last group of a row tests each item,
 * because on a CPU that test turns every load and store into a slower, masked one.
 */
export function forItemsWithin(cols: string, rows: string, body: string): string {
  return `if (get_global_id(1) >= ${rows}) return;
  if ((get_group_id(0) + 1) * get_local_size(0) <= ${cols}) {
    ${body}
  } else if (get_global_id(0) < ${cols}) {
    ${body}
  }`;
}

/** Whether a row has at least one long group, and rounding it up to whole ones adds at most an eighth. */
const fillsLongGroups = (cols: number) =>
  cols >= LONG_GROUP_SIZE && Math.ceil(cols / LONG_GROUP_SIZE) * LONG_GROUP_SIZE <= 1.125 * cols;

/** A program compiled for one device. */
export class Program {
  readonly #device: Device;
  readonly #handle: ClHandle;
  readonly #kernels = new Map<string, { handle: ClHandle; largestGroup: number }>();

  constructor(device: Device, text: ProgramText) {
    const { cl, info } = device;
    const source = assemble(text);
    if (!info.doublePrecision && /\bdouble\d*\b/.test(withoutComments(source))) {
      throw new NoDoublePrecisionError(
        `${text.fn.name} or its data uses double precision, which ${info.name} lacks. Use Float32Array, and OpenCL C with float: a kernel computes in double`,
      );
    }
    // An ArrayBuffer's memory does not move, so its address may be stored.
    const bytes = new Uint8Array(cText(source)).buffer;
    const strings = BigUint64Array.of(BigInt(ptr(bytes)));
    const lengths = BigUint64Array.of(BigInt(bytes.byteLength - 1));
    this.#device = device;
    this.#handle = create("clCreateProgramWithSource", (status) =>
      cl.clCreateProgramWithSource(device.context, 1, strings, lengths, status),
    );
    // This use keeps `bytes` from the collector until the driver has copied it.
    new Uint8Array(bytes).fill(0);
    try {
      this.#build(text.fn);
    } catch (error) {
      this.release();
      throw error;
    }
    device.usage.compiled++;
  }

  #build(fn: DeviceFunction): void {
    const { cl, id, info } = this.#device;
    const status = cl.clBuildProgram(this.#handle, 1, BigUint64Array.of(id), cText(NO_WARNINGS), null, null);
    if (status === BUILD_PROGRAM_FAILURE) {
      const log = queryText((...answer) => cl.clGetProgramBuildInfo(this.#handle, id, PROGRAM_BUILD_LOG, ...answer));
      throw new DeviceCompileError(`${fn.name} does not compile for ${info.name}:\n${withQuotedLines(log, fn)}`, log);
    }
    checkStatus("clBuildProgram", status);
  }

  #kernel(name: string) {
    let kernel = this.#kernels.get(name);
    if (kernel === undefined) {
      const { cl, id } = this.#device;
      const handle = create("clCreateKernel", (status) => cl.clCreateKernel(this.#handle, cText(name), status));
      const most = queryNumber((...answer) =>
        cl.clGetKernelWorkGroupInfo(handle, id, KERNEL_WORK_GROUP_SIZE, ...answer),
      );
      kernel = { handle, largestGroup: 2 ** Math.floor(Math.log2(most)) };
      this.#kernels.set(name, kernel);
    }
    return kernel;
  }

  /** Queues a kernel over at least `cols` by `rows` work items; it must ignore those past the ends. */
  launch(name: string, args: readonly KernelArgument[], cols: number, rows = 1): void {
    if (cols === 0 || rows === 0) return;
    const { cl, queue, info } = this.#device;
    const { handle, largestGroup } = this.#kernel(name);
    const isLong = info.kind === "cpu" && rows > 1 && fillsLongGroups(cols);
    const groupSize = Math.min(largestGroup, isLong ? LONG_GROUP_SIZE : GROUP_SIZE);
    args.forEach((arg, index) => {
      const value = ArrayBuffer.isView(arg) ? arg : BigUint64Array.of(arg === null ? 0n : this.#device.handleOf(arg));
      checkStatus("clSetKernelArg", cl.clSetKernelArg(handle, index, value.byteLength, value));
    });
    const groupCols = rows >= groupSize && cols < groupSize / 2 ? Math.min(groupSize, NARROW_GROUP_COLS) : groupSize;
    const group = [groupCols, groupSize / groupCols];
    const extent = BigUint64Array.from([cols, rows], (size, axis) =>
      BigInt(Math.ceil(size / group[axis]!) * group[axis]!),
    );
    const shape = BigUint64Array.from(group, BigInt);
    this.#device.withRoom(() =>
      checkStatus(
        "clEnqueueNDRangeKernel",
        cl.clEnqueueNDRangeKernel(queue, handle, 2, null, extent, shape, 0, null, null),
      ),
    );
    checkStatus("clFlush", cl.clFlush(queue));
  }

  release(): void {
    for (const { handle } of this.#kernels.values()) this.#device.cl.clReleaseKernel(handle);
    this.#device.cl.clReleaseProgram(this.#handle);
  }
}

/** Some compilers give a place and no text. */
function withQuotedLines(log: string, { name, source }: DeviceFunction): string {
  const lines = source.split("\n");
  return log.replace(new RegExp(`^.*\\b${name}:(\\d+):.*$`, "gm"), (message, number) => {
    const line = lines[Number(number) - 1]?.trim();
    return line && !log.includes(line) ? `${message}\n  ${number} | ${line}` : message;
  });
}
