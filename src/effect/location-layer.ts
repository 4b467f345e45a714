import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Layer from "effect/Layer";
import * as Scope from "effect/Scope";
import { runEffect, type Services } from "../../actors/actor/results/effects";
import { BUILD_LAYER, type BuiltLayer, type LocationLayer } from "../../actors/actor/results/location-layer";
import { show } from "../../actors/base/checks";
import { ArgumentError } from "../../actors/base/errors";

type AnyLayer = Layer.Layer<never, unknown>;

const layers = new WeakMap<LocationLayer, AnyLayer>();

async function build(all: readonly LocationLayer[], location: number): Promise<BuiltLayer> {
  const scope = Scope.makeUnsafe();
  const merged = Layer.mergeAll(Layer.empty, ...all.map((each) => layers.get(each)!));
  const building = Effect.onError(Layer.buildWithScope(merged, scope), (cause) =>
    Scope.close(scope, Exit.failCause(cause)),
  );
  const services = (await runEffect(building, Context.empty(), location, new AbortController())) as Services;
  return { services, release: () => Effect.runPromiseWith(services)(Scope.close(scope, Exit.void)) };
}

/**
 * Export the result from a pool's module, under any name. Each location then builds the layer once as it starts, gives
 * its services to every effect that it runs, and releases them when the pool is disposed.
 */
export function locationLayer<Provided, Failure>(layer: Layer.Layer<Provided, Failure>): LocationLayer {
  if (!Layer.isLayer(layer)) throw new ArgumentError(`locationLayer takes a Layer; got ${show(layer)}`);
  const marked: LocationLayer = { [BUILD_LAYER]: (others, location) => build([marked, ...others], location) };
  layers.set(marked, layer as AnyLayer);
  return marked;
}
