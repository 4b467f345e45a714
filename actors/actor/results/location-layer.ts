import type { Module } from "../exports";
import type { Services } from "./effects";

export const BUILD_LAYER: unique symbol = Symbol.for("paragang.buildLayer");

export interface BuiltLayer {
  readonly services: Services;
  release(): Promise<void>;
}

/** A Layer that each location of a pool builds once, if the pool's module exports it. */
export interface LocationLayer {
  readonly [BUILD_LAYER]: (others: readonly LocationLayer[], location: number) => Promise<BuiltLayer>;
}

/** Undefined if the module exports none. */
export async function buildLayers(module: Module, location: number): Promise<BuiltLayer | undefined> {
  const isLayer = (value: unknown): value is LocationLayer => Object.hasOwn(Object(value), BUILD_LAYER);
  const [first, ...others] = new Set(Object.values(module).filter(isLayer));
  return first?.[BUILD_LAYER](others, location);
}
