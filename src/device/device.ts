import { formatBytes } from "../../actors/base/bytes";
import { DisposedError } from "../../actors/base/errors";
import type { DeviceInfo, FoundDevice } from "./discovery";
import type { DeviceArray } from "./element-types";
import { DeviceMemoryError, OpenCLError } from "./errors";
import { type ClHandle, checkStatus, create, type OpenCL } from "./opencl";
import type { Rectangle } from "./rectangle";

const READ_WRITE = 1;
const BLOCKING = 1;
/** Some drivers say this where the standard has CL_MEM_OBJECT_ALLOCATION_FAILURE. */
const OUT_OF_RESOURCES = -5;

const closed = () => new DisposedError("the devices were disposed of while a skeleton was running; await it first");

export interface DeviceBuffer {
  readonly handle: ClHandle;
  readonly bytes: number;
}

/** Running totals of one location's use of its devices. */
export interface DeviceUsage {
  /** Device memory that is held now, in bytes. */
  allocated: number;
  /** Bytes copied from the host to devices. */
  uploaded: number;
  /** Bytes copied from devices to the host. */
  downloaded: number;
  /** Programs compiled, counted once for each device. */
  compiled: number;
}

/**
 * One device as one location uses it: a context, an in-order queue, and its memory.
 * Transfers block, so that the driver never keeps the address of an array that the collector may move or free.
 */
export class Device {
  readonly cl: OpenCL;
  readonly id: ClHandle;
  readonly info: DeviceInfo;
  readonly constants: FoundDevice["constants"];
  readonly context: ClHandle;
  readonly usage: DeviceUsage = { allocated: 0, uploaded: 0, downloaded: 0, compiled: 0 };
  #queue: ClHandle | undefined;
  readonly #budget: number;
  readonly #reclaim: () => boolean;
  readonly #buffers = new Set<DeviceBuffer>();

  /** `reclaim` is called to make room within `budget` bytes, and says whether it freed anything. */
  constructor({ cl, id, info, constants }: FoundDevice, budget: number, reclaim: () => boolean) {
    this.cl = cl;
    this.id = id;
    this.info = info;
    this.constants = constants;
    this.#budget = budget;
    this.#reclaim = reclaim;
    const ids = BigUint64Array.of(id);
    this.context = create("clCreateContext", (status) => cl.clCreateContext(null, 1, ids, null, null, status));
    this.#queue = create("clCreateCommandQueue", (status) => cl.clCreateCommandQueue(this.context, id, 0, status));
  }

  get queue(): ClHandle {
    if (this.#queue === undefined) throw closed();
    return this.#queue;
  }

  /** Kernels and transfers check this, since a driver does not survive a buffer that is gone. */
  handleOf(buffer: DeviceBuffer): ClHandle {
    if (this.#buffers.has(buffer)) return buffer.handle;
    throw new DisposedError("a container was freed or disposed of while a skeleton was using it; await the call first");
  }

  allocate(bytes: number): DeviceBuffer {
    if (this.#queue === undefined) throw closed();
    const { name, maxBuffer } = this.info;
    const refuse = (reason: string) =>
      new DeviceMemoryError(`${name} has no room for ${formatBytes(bytes)}: ${reason}`);
    if (bytes > maxBuffer)
      throw refuse(`its largest buffer is ${formatBytes(maxBuffer)}. Use more devices or locations`);
    while (this.usage.allocated + bytes > this.#budget) {
      if (this.#reclaim()) continue;
      const held = `this call holds ${formatBytes(this.usage.allocated)} of the location's ${formatBytes(this.#budget)}`;
      throw refuse(`${held} (the option memory). Use more devices, or a skeleton that works in place`);
    }
    // OpenCL has no empty buffer, but a kernel may be given an empty array.
    const size = Math.max(1, bytes);
    const handle = this.withRoom(() =>
      create("clCreateBuffer", (status) => this.cl.clCreateBuffer(this.context, READ_WRITE, size, null, status)),
    );
    const buffer = { handle, bytes };
    this.#buffers.add(buffer);
    this.usage.allocated += bytes;
    return buffer;
  }

  /**
   * A device may have less memory than it reports, and a driver may allocate a buffer only when it is first used. So
   * when a call runs out of memory, an idle container is moved back to the host and the call is tried again.
   */
  withRoom<Result>(attempt: () => Result): Result {
    for (;;) {
      try {
        return attempt();
      } catch (error) {
        const isShortage =
          error instanceof DeviceMemoryError || (error instanceof OpenCLError && error.code === OUT_OF_RESOURCES);
        if (!isShortage || !this.#reclaim()) throw error;
        this.finish();
      }
    }
  }

  /** The driver keeps the memory until the queued kernels that use it have run. */
  release(buffer: DeviceBuffer): void {
    if (!this.#buffers.delete(buffer)) return;
    this.usage.allocated -= buffer.bytes;
    this.cl.clReleaseMemObject(buffer.handle);
  }

  write(buffer: DeviceBuffer, values: DeviceArray): void {
    const bytes = values.byteLength;
    if (bytes === 0) return;
    const handle = this.handleOf(buffer);
    this.withRoom(() =>
      checkStatus(
        "clEnqueueWriteBuffer",
        this.cl.clEnqueueWriteBuffer(this.queue, handle, BLOCKING, 0, bytes, values, 0, null, null),
      ),
    );
    this.usage.uploaded += bytes;
  }

  read(buffer: DeviceBuffer, into: DeviceArray): void {
    const bytes = into.byteLength;
    if (bytes === 0) return;
    const status = this.cl.clEnqueueReadBuffer(
      this.queue,
      this.handleOf(buffer),
      BLOCKING,
      0,
      bytes,
      into,
      0,
      null,
      null,
    );
    checkStatus("clEnqueueReadBuffer", status);
    this.usage.downloaded += bytes;
  }

  /** Copies `part` from a buffer that holds the rectangle `held`. */
  readRectangle(buffer: DeviceBuffer, held: Rectangle, part: Rectangle, into: DeviceArray): void {
    const size = into.BYTES_PER_ELEMENT;
    const triple = (...values: number[]) => BigUint64Array.from(values, BigInt);
    const origin = triple((part.col - held.col) * size, part.row - held.row, 0);
    const corners = [origin, triple(0, 0, 0), triple(part.cols * size, part.rows, 1)] as const;
    const pitches = [held.cols * size, 0, part.cols * size, 0] as const;
    const { cl, queue } = this;
    const status = cl.clEnqueueReadBufferRect(
      queue,
      this.handleOf(buffer),
      BLOCKING,
      ...corners,
      ...pitches,
      into,
      0,
      null,
      null,
    );
    checkStatus("clEnqueueReadBufferRect", status);
    this.usage.downloaded += into.byteLength;
  }

  finish(): void {
    checkStatus("clFinish", this.cl.clFinish(this.queue));
  }

  close(): void {
    // A driver's threads must not be running a kernel while the process unloads it.
    this.cl.clFinish(this.queue);
    for (const buffer of this.#buffers) this.release(buffer);
    this.cl.clReleaseCommandQueue(this.queue);
    this.cl.clReleaseContext(this.context);
    this.#queue = undefined;
  }
}
