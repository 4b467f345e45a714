import type { ByteSize } from "../../actors/base/bytes";
import type { DArray } from "../containers/darray";
import type { DMatrix } from "../containers/dmatrix";
import type { StencilOptions } from "../containers/stencil/options";
import type { Pair } from "../partition/grid";
import type { DeviceInfo } from "./discovery";
import type { DeviceArray, DeviceArrayType } from "./element-types";
import type { Placement } from "./resident";

/** A container of Float32, Float64 or Int32. */
export type DeviceContainer = DArray<number, DeviceArray> | DMatrix<number, DeviceArray>;

/** A container of the same kind as `C` whose elements are stored as `K` says. */
export type Retyped<C, K extends DeviceArrayType> =
  C extends DMatrix<number, DeviceArray> ? DMatrix<number, K["prototype"]> : DArray<number, K["prototype"]>;

/** A function from `kernel`, for a map, zip or fold. It gets the elements or operands, and then any indices. */
export type ElementKernel = (...values: number[]) => number;

/** A function from `kernel`, for a stencil. */
export type StencilKernel = (at: (...offsets: number[]) => number, ...index: number[]) => number;

export interface OpenOptions {
  /** Which of the host's devices to use. Default: its GPUs and accelerators, or if it has none, all. */
  readonly select?: (device: DeviceInfo) => boolean;
  /** Default true: the locations of a host share the devices out. If false, each location uses them all. */
  readonly share?: boolean;
  /** The most that this location may hold on each device. Default: an equal share, less some headroom. */
  readonly memory?: ByteSize;
}

export interface ArgumentOptions {
  /**
   * Values for the function's last parameters. A number takes its parameter's type. For a `__global const` pointer,
   * give a replicated container or a typed array. A container for any other parameter gives its corresponding element.
   */
  readonly args?: readonly (number | bigint | boolean | DeviceArray | DeviceContainer)[];
}

export interface ElementOptions extends ArgumentOptions {
  /** Passes the element's global index, or its row and column, before `args`. */
  readonly indexed?: boolean;
}

export interface DeviceFoldOptions extends ArgumentOptions {
  /** Promises that the operands' order does not matter, so no element leaves the devices whatever the distribution. */
  readonly commutative?: boolean;
}

export interface DeviceStencilOptions extends ElementOptions, StencilOptions<number, number | Pair> {}

/** Where one location's elements of a container are. */
export interface DevicePlan {
  readonly placement: Placement;
  /** Which side holds the latest values. */
  readonly current: "host" | "device" | "both";
  /** One for each device: `length` elements of `local` from `start` on, and the device memory that they hold now. */
  readonly pieces: readonly {
    readonly device: DeviceInfo;
    readonly start: number;
    readonly length: number;
    readonly bytes: number;
  }[];
}
