import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { locationLayer } from "paragang/effect";

export const services = locationLayer(Layer.effectDiscard(Effect.fail({ _tag: "NoDatabase" })));
