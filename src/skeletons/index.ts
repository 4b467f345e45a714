/// <reference types="bun-types" />
import "../../actors/launch/entry";

export { compose, doWhile, fork, repeat } from "./combinators";
export type { Skeleton } from "./core/skeleton";
export type { Dependency, Point, Reference } from "./dependency";
export { elementary } from "./elementary";
export { bitonicSort } from "./patterns/bitonic-sort";
export { allReduce, broadcast } from "./patterns/broadcast";
export { butterfly } from "./patterns/butterfly";
export { farm } from "./patterns/farm";
export type { FftOptions } from "./patterns/fft";
export { fft } from "./patterns/fft";
export { map, zip } from "./patterns/map";
export { reduce } from "./patterns/reduce";
export { scan } from "./patterns/scan";
export type { WavefrontOptions } from "./patterns/wavefront";
export { wavefront } from "./patterns/wavefront";
export type { SkeletonOptions } from "./run";
export { drawSkeleton, runSkeleton } from "./run";
export { totalDimensions } from "./spans/dimensions";
export * as spans from "./spans/index";
export type { Points, Shape, Span, SpanContext } from "./spans/span";
