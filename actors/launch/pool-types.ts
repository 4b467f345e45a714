import type { Reply } from "../actor/results/types";
import type { ActorGroup, ActorRef, GroupOptions, SpawnOptions, WithArguments } from "../actor/types";
import type { Gang } from "../gang/gang";
import type { TaskOptions } from "../tasks/options";
import type { TaskRunner } from "../tasks/types";
import type { ProcessOptions } from "./supervisor";

/** The exports of a module that `run` can call: functions that take a gang first. */
export type ProgramName<Module> = {
  [Name in keyof Module]: Module[Name] extends (gang: Gang, ...args: never[]) => unknown ? Name : never;
}[keyof Module] &
  string;

export type ProgramArguments<Program> = Program extends (gang: Gang, ...args: infer Args) => unknown ? Args : never;

export type ProgramResult<Program> = Program extends (...args: never[]) => infer Result ? Reply<Result> : never;

/** The exports of a module that can be spawned. */
export type ClassName<Module> = {
  [Name in keyof Module]: Module[Name] extends new (...args: never[]) => unknown ? Name : never;
}[keyof Module] &
  string;

export type ClassArguments<Type> = Type extends new (...args: infer Args) => unknown ? Args : never;

export type ClassInstance<Type> = Type extends new (...args: never[]) => infer Instance ? Instance : never;

/** What `launch` assumes of a module whose type it is not given. */
export type AnyModule = Record<
  string,
  ((gang: Gang, ...args: unknown[]) => unknown) &
    (new (
      ...args: unknown[]
    ) => Record<string, (...args: unknown[]) => unknown>)
>;

export interface LaunchOptions extends ProcessOptions {
  /**
   * Under an MPI launcher, makes one pool with a location for each rank. Every rank must make this call; it returns only
   * on rank 0, and the death of any process ends the job. With no launcher it changes nothing.
   */
  cluster?: boolean;
  /** Milliseconds for the locations to start and load the module, at the launch and at each `restart`. */
  timeout?: number;
  /** When aborted, a launch that is under way rejects, and a running pool is disposed. */
  signal?: AbortSignal;
  /** Milliseconds that actors get to finish at `dispose`, and a run or task to stop once it is given up. Default 1,000. */
  grace?: number;
  /** Gets failures that no caller sees: deaths, escalated failures and dropped tells. Default: prints them. */
  onError?: (error: unknown) => void;
}

export interface Runner<Module> extends TaskRunner<Module> {
  /**
   * Calls an exported function on every location, with the gang and these arguments, and resolves to location 0's
   * result. Runs take turns, and share their gang, so what one leaves in the module the next can use.
   */
  run<Name extends ProgramName<Module>>(
    name: Name | { "for a function that takes no Gang, use pool.call or pool.map": never },
    ...args: ProgramArguments<Module[Name]>
  ): Promise<ProgramResult<Module[Name]>>;
}

/** Warm locations that have loaded one module. An idle pool does not keep its host alive. */
export interface Pool<Module> extends Runner<Module>, AsyncDisposable {
  readonly size: number;
  /**
   * "failed" after a run has thrown or was given up: `run` then rejects until `restart`. Tasks and actors go on. An
   * Effect's typed failure does not count.
   */
  readonly state: "ready" | "failed" | "disposed";
  /** Why the state is "failed". */
  readonly failure: unknown;
  /** The process id of each location. */
  readonly pids: readonly number[];
  /** Tasks and runs with these options. A run takes only `timeout`, which counts its wait for its turn, and `signal`. */
  with(options: TaskOptions): Runner<Module>;
  /** Starts an exported class as an actor. Resolves once its constructor and `onStart` have finished. */
  spawn<Name extends ClassName<Module>>(
    name: Name,
    ...options: WithArguments<SpawnOptions, ClassArguments<Module[Name]>>
  ): Promise<ActorRef<ClassInstance<Module[Name]>>>;
  spawnGroup<Name extends ClassName<Module>>(
    name: Name,
    ...options: WithArguments<GroupOptions, ClassArguments<Module[Name]>>
  ): Promise<ActorGroup<ClassInstance<Module[Name]>>>;
  lookup<Actor>(name: string): Promise<ActorRef<Actor> | undefined>;
  /** Replaces every process. Actors with a restart policy start again; the others end. Over MPI, all stay. */
  restart(): Promise<void>;
  /** Lets actors finish their mailboxes, within `grace`, and ends every process. Runs and tasks are given up. */
  dispose(): Promise<void>;
}
