import type { Reply } from "../actor/results/types";
import type { Gang } from "../gang/gang";
import type { MapOptions, StreamOptions } from "./options";

type TakesGang<Args> = Args extends [infer First, ...unknown[]]
  ? unknown extends First
    ? false
    : [First] extends [Gang]
      ? true
      : false
  : false;

/** The exports of a module that `call`, `map` and `stream` can call: functions that take no gang. */
export type TaskName<Module> = string extends keyof Module
  ? string
  : {
      [Name in keyof Module]: Module[Name] extends (...args: infer Args) => unknown
        ? TakesGang<Args> extends true
          ? never
          : Name
        : never;
    }[keyof Module] &
      string;

export type TaskArguments<Module, Name> = string extends keyof Module
  ? unknown[]
  : Module[Name & keyof Module] extends (...args: infer Args) => unknown
    ? Args
    : never;

/** What a map's items must be. No item fits a function that needs a second argument. */
export type TaskItem<Module, Name> = string extends keyof Module
  ? unknown
  : Module[Name & keyof Module] extends (item: infer Item) => unknown
    ? Item
    : never;

export type TaskResult<Module, Name> = Module[Name & keyof Module] extends (...args: never[]) => infer Result
  ? Reply<Result>
  : never;

export type TaskItems<Module, Name> = Iterable<TaskItem<Module, Name>> | AsyncIterable<TaskItem<Module, Name>>;

/** What a map or a stream gives for each item: its result, or with `settled` its outcome. */
export type TaskOutcome<Module, Name, Settled> = Settled extends true
  ? PromiseSettledResult<TaskResult<Module, Name>>
  : TaskResult<Module, Name>;

/** Calls a module's plain functions, each time on whichever location is free. */
export interface TaskRunner<Module> {
  /** Calls an exported function once. The arguments are copied at once, and calls start in the order made. */
  call<Name extends TaskName<Module>>(
    name: Name,
    ...args: TaskArguments<Module, Name>
  ): Promise<TaskResult<Module, Name>>;
  /**
   * Calls an exported function for each item, and resolves to the results in the order of the items. It rejects with
   * the first failure, whose `index` says which item it was, and then starts no more.
   */
  map<Name extends TaskName<Module>, Settled extends boolean = false>(
    name: Name,
    items: TaskItems<Module, Name>,
    options?: MapOptions & { settled?: Settled },
  ): Promise<TaskOutcome<Module, Name, Settled>[]>;
  /**
   * Like `map`, but yields each result, and reads only a little ahead of the consumer, so the items may be endless.
   * Work starts at the first `next`, and stops when the loop is left.
   */
  stream<Name extends TaskName<Module>, Settled extends boolean = false>(
    name: Name,
    items: TaskItems<Module, Name>,
    options?: StreamOptions & { settled?: Settled },
  ): AsyncGenerator<TaskOutcome<Module, Name, Settled>, void, undefined>;
}
