import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import type { ActorGroup, ActorRef, GroupOptions, SpawnOptions, WithArguments } from "../../actors/actor/types";
import { launch } from "../../actors/launch/launch";
import type { ClassArguments, ClassInstance, ClassName, LaunchOptions, Pool } from "../../actors/launch/pool-types";
import type { TaskOptions } from "../../actors/tasks/options";
import { attempt, type CallError } from "./errors";
import { type EffectRunner, effectRunner } from "./runner";

/** A pool's calls as effects. */
export interface EffectPool<Module> extends EffectRunner<Module> {
  /** The pool itself, for its state and process ids. */
  readonly pool: Pool<Module>;
  /** Tasks and runs with these options. Interruption stands in for a signal. */
  with(options: Omit<TaskOptions, "signal">): EffectRunner<Module>;
  spawn<Name extends ClassName<Module>>(
    name: Name,
    ...options: WithArguments<SpawnOptions, ClassArguments<Module[Name]>>
  ): Effect.Effect<ActorRef<ClassInstance<Module[Name]>>, CallError>;
  spawnGroup<Name extends ClassName<Module>>(
    name: Name,
    ...options: WithArguments<GroupOptions, ClassArguments<Module[Name]>>
  ): Effect.Effect<ActorGroup<ClassInstance<Module[Name]>>, CallError>;
  lookup<Actor>(name: string): Effect.Effect<ActorRef<Actor> | undefined, CallError>;
  readonly restart: Effect.Effect<void, CallError>;
}

/** A service that is a pool, and the layer that launches it and disposes of it with its scope. */
export interface PoolService<Module> {
  readonly Pool: Context.Service<EffectPool<Module>, EffectPool<Module>>;
  readonly layer: Layer.Layer<EffectPool<Module>, CallError>;
}

/** What was spawned for a fiber that has gone by then is stopped, since nobody holds it. */
function spawned<Spawned extends { stop(): Promise<void> }>(spawn: () => Promise<Spawned>) {
  return attempt(async (signal) => {
    const result = await spawn();
    if (signal.aborted) await result.stop();
    return result;
  });
}

function effectPool<Module>(pool: Pool<Module>): EffectPool<Module> {
  const runnerWith = (shared: TaskOptions) => effectRunner((options) => pool.with(options), shared);
  return {
    pool,
    ...runnerWith({}),
    with: runnerWith,
    // An actor that may be reused is not this fiber's to stop.
    spawn: (name, ...options) =>
      options[0]?.reuse ? attempt(() => pool.spawn(name, ...options)) : spawned(() => pool.spawn(name, ...options)),
    spawnGroup: (name, ...options) => spawned(() => pool.spawnGroup(name, ...options)),
    lookup: (name) => attempt(() => pool.lookup(name)),
    restart: attempt(() => pool.restart()),
  };
}

/** Describes a pool for `module`. Nothing starts until the layer is built. */
export function poolService<Module>(
  module: URL | string,
  options?: Omit<LaunchOptions, "signal">,
): PoolService<Module> {
  const Pool = Context.Service<EffectPool<Module>>(`paragang/Pool/${crypto.randomUUID()}`);
  const acquire = Effect.acquireRelease(
    attempt((signal) => launch<Module>(module, { ...options, signal })),
    (pool) => Effect.promise(() => pool.dispose()),
    { interruptible: true },
  );
  return { Pool, layer: Layer.effect(Pool, Effect.map(acquire, effectPool)) };
}
