/* Loaded only by programs that use Effect. */
import * as Cause from "effect/Cause";
import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import type * as Exit from "effect/Exit";
import * as Option from "effect/Option";
import * as References from "effect/References";
import * as Tracer from "effect/Tracer";
import { whenAborted } from "../../base/limits";
import type { Gang } from "../../gang/gang";
import { copyOrDescribe } from "../../wire/copy";
import type { Ambient } from "../ambient";
import { typedFailure } from "./failure";

/** The gang that an effect runs in. Provide it again to run part of a program in a nested gang. */
export class CurrentGang extends Context.Service<CurrentGang, Gang>()("paragang/CurrentGang") {}

export type Services = Context.Context<never>;

type Setting = Context.Reference<unknown>;

const ANNOTATIONS = [References.CurrentLogAnnotations, References.TracerSpanAnnotations] as readonly Setting[];
const SETTINGS = [
  ...ANNOTATIONS,
  References.MinimumLogLevel,
  References.CurrentLogLevel,
  References.CurrentLogSpans,
  References.TracerEnabled,
] as readonly Setting[];

/** Undefined if the caller has set nothing. An annotation that cannot be sent becomes text. */
export function ambientOf(context: Services): Ambient | undefined {
  const parent = Context.getOrUndefined(context, Tracer.ParentSpan);
  const settings = SETTINGS.flatMap((setting) => {
    const value = Context.getOrUndefined(context, setting);
    if (value === undefined) return [];
    const copyFields = () => Object.entries(value!).map(([key, field]) => [key, copyOrDescribe(field)]);
    return [[setting.key, ANNOTATIONS.includes(setting) ? Object.fromEntries(copyFields()) : value] as const];
  });
  if (parent === undefined && settings.length === 0) return undefined;
  return { span: parent && { traceId: parent.traceId, spanId: parent.spanId, sampled: parent.sampled }, settings };
}

/** The location's services, and over them what the caller has set. */
export function contextOf(services: Services | undefined, ambient: Ambient | undefined, gang?: Gang): Services {
  let context = services ?? Context.empty();
  if (gang !== undefined) context = Context.add(context, CurrentGang, gang);
  if (ambient?.span !== undefined) context = Context.add(context, Tracer.ParentSpan, Tracer.externalSpan(ambient.span));
  for (const [key, value] of ambient?.settings ?? []) {
    const setting = SETTINGS.find((known) => known.key === key)!;
    const merged = () => ({ ...(Context.get(context, setting) as object), ...(value as object) });
    context = Context.add(context, setting, ANNOTATIONS.includes(setting) ? merged() : value);
  }
  return context;
}

/**
 * Gives the effect's value, or a promise of it if the effect has to wait. A typed failure is thrown as a
 * ProgramFailedError, a defect as it is, and an interruption by the caller's signal as that signal's reason.
 */
export function runEffect(
  effect: Effect.Effect<unknown, unknown, unknown>,
  context: Services,
  location: number,
  caller: { readonly signal: AbortSignal },
): unknown {
  const outcomeOf = (exit: Exit.Exit<unknown, unknown>) => {
    if (exit._tag === "Success") return exit.value;
    const failure = Cause.findErrorOption(exit.cause);
    if (Option.isSome(failure)) throw typedFailure(failure.value, location);
    if (Cause.hasInterruptsOnly(exit.cause)) caller.signal.throwIfAborted();
    throw Cause.squash(exit.cause);
  };
  const fiber = Effect.runForkWith(context as Context.Context<unknown>)(effect);
  const immediate = fiber.pollUnsafe();
  if (immediate !== undefined) return outcomeOf(immediate);
  const ended = new Promise<Exit.Exit<unknown, unknown>>((resolve) => fiber.addObserver(resolve));
  const { signal } = caller;
  const stopListening = whenAborted(signal, () => fiber.interruptUnsafe());
  if (signal.aborted) fiber.interruptUnsafe();
  return ended.finally(stopListening).then(outcomeOf);
}
