import type { DeviceCopy } from "../containers/core/part";
import { balanced } from "../partition/contiguous";
import type { Device, DeviceBuffer } from "./device";
import type { DeviceArray } from "./element-types";
import { type Rectangle, sizeOf } from "./rectangle";

/** How a location's elements lie on its devices: a share on each, or all on each. */
export type Placement = "split" | "copy";

/** The elements on one device. `area` is within the location's block, and is one stretch of its array. */
export interface Piece {
  readonly device: Device;
  readonly area: Rectangle;
  readonly start: number;
}

export interface BlockShape {
  readonly rows: number;
  readonly cols: number;
  /** An array is one row and is split along it. A matrix is split between its rows. */
  readonly dimensions: number;
}

/** The copy of one location's block on its devices. At any time the host, the devices, or both are current. */
export class Resident implements DeviceCopy<number> {
  readonly host: DeviceArray;
  hostIsCurrent = true;
  devicesAreCurrent = false;
  /** One for each piece, or none. */
  buffers: DeviceBuffer[] = [];
  /** How many running skeletons use it. */
  users = 0;
  /** The second buffers of the last stencil in place, kept for the next: fresh memory costs as much as 20 steps. */
  spare: Resident | undefined;
  readonly #devices: readonly Device[];
  readonly #shape: BlockShape;
  readonly #onFree: (resident: Resident) => void;
  #placement: Placement = "split";

  constructor(devices: readonly Device[], shape: BlockShape, host: DeviceArray, onFree: (resident: Resident) => void) {
    this.#devices = devices;
    this.#shape = shape;
    this.host = host;
    this.#onFree = onFree;
  }

  get placement(): Placement {
    return this.#placement;
  }

  /** One for each device. Some may be empty. */
  get pieces(): Piece[] {
    const { rows, cols, dimensions } = this.#shape;
    const whole = { row: 0, col: 0, rows, cols };
    if (this.#placement === "copy") return this.#devices.map((device) => ({ device, area: whole, start: 0 }));
    const shares = balanced(dimensions === 1 ? cols : rows, this.#devices.length);
    return this.#devices.map((device, index) => {
      const { start, size } = shares.domain(index);
      const area = dimensions === 1 ? { ...whole, col: start, cols: size } : { ...whole, row: start, rows: size };
      return { device, area, start: area.row * cols + area.col };
    });
  }

  /** How many pieces, from the first on, hold each element once. */
  get distinctPieces(): number {
    return this.#placement === "copy" ? 1 : this.#devices.length;
  }

  /** Data that has to move goes through the host. On one device, both placements are the same. */
  place(placement: Placement): void {
    if (placement !== this.#placement && this.#devices.length > 1) this.evict();
    this.#placement = placement;
  }

  allocate(): void {
    if (this.buffers.length > 0) return;
    const buffers: DeviceBuffer[] = [];
    try {
      for (const { device, area } of this.pieces)
        buffers.push(device.allocate(sizeOf(area) * this.host.BYTES_PER_ELEMENT));
    } catch (error) {
      this.#release(buffers);
      throw error;
    }
    this.buffers = buffers;
  }

  upload(): void {
    this.allocate();
    if (this.devicesAreCurrent) return;
    // A write that lacks room evicts idle containers, so mark this one as in use meanwhile.
    this.users++;
    try {
      for (const [index, piece] of this.pieces.entries()) piece.device.write(this.buffers[index]!, this.#onHost(piece));
    } finally {
      this.users--;
    }
    this.devicesAreCurrent = true;
  }

  /** A kernel that overwrites every piece has been queued. */
  markWritten(): void {
    this.devicesAreCurrent = true;
    this.hostIsCurrent = false;
  }

  download(): void {
    if (this.hostIsCurrent) return;
    const pieces = this.pieces.slice(0, this.distinctPieces);
    for (const [index, piece] of pieces.entries()) piece.device.read(this.buffers[index]!, this.#onHost(piece));
    this.hostIsCurrent = true;
  }

  invalidate(): void {
    this.devicesAreCurrent = false;
  }

  /** Gives the device memory back, and keeps the data. */
  evict(): void {
    this.download();
    this.#drop();
  }

  /** Gives the device memory back without a download, so values that only the devices hold are lost. */
  free(): void {
    this.#drop();
    this.hostIsCurrent = true;
    this.#onFree(this);
  }

  dropSpare(): void {
    this.spare?.free();
    this.spare = undefined;
  }

  #drop(): void {
    this.dropSpare();
    this.#release(this.buffers);
    this.buffers = [];
    this.devicesAreCurrent = false;
  }

  #release(buffers: readonly DeviceBuffer[]): void {
    for (const [index, buffer] of buffers.entries()) this.#devices[index]!.release(buffer);
  }

  #onHost({ start, area }: Piece): DeviceArray {
    return this.host.subarray(start, start + sizeOf(area));
  }
}
