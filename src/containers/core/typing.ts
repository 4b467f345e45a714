import type { TypedArray } from "../../../actors/base/typed-array";
import type { ElementType } from "../../kernels/elements";

/** The `type` option, or its absence. */
export type TypeOption = ElementType | undefined;

/** What a callback may return when its results are stored as `K`. */
export type Storable<K> = K extends { prototype: infer S extends TypedArray } ? S[number] : unknown;

/** The array that holds results `U` under the `type` option `K`. */
export type StorageOf<U, K> = K extends { prototype: infer S extends TypedArray }
  ? S
  : K extends undefined
    ? [U] extends [number]
      ? Float64Array
      : U[]
    : ElementOf<U, K>[];

/** The element type of a container of results `U` under the `type` option `K`. */
export type ElementOf<U, K> = K extends { prototype: infer S extends TypedArray }
  ? S[number]
  : [U] extends [number]
    ? number
    : U;

export interface TypeOptions<K> {
  /** How to store the elements. Default: a Float64Array if they are numbers, and otherwise a plain array. */
  readonly type?: K;
}

export interface OutOptions<C> {
  /** A container of the same shape that takes the results, and is returned. */
  readonly out: C;
}

export interface RootOptions {
  /** The rank that has, or gets, all the elements. Default 0. */
  readonly root?: number;
}
