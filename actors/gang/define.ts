import { REFERENCE_KEY } from "../wire/classes";
import type { Handle } from "./handle";

/** A function that every member of a gang has defined. In a message it stands for the receiver's own. */
export type Defined<Fn extends (...args: never[]) => unknown> = Fn & {
  /** Runs it at a rank, with a reply. */
  at(rank: number): (...args: Parameters<Fn>) => Promise<Awaited<ReturnType<Fn>>>;
  /** Runs it at a rank, one-way. */
  tell(rank: number): (...args: Parameters<Fn>) => void;
  /** Local and immediate, as for a handle. */
  unregister(): void;
  /** Does not wait. The function stays until every member has disposed it. */
  [Symbol.dispose](): void;
};

/** The registered object behind a defined function. */
export interface Runner {
  run(...args: unknown[]): unknown;
}

export const HANDLE_KEY: unique symbol = Symbol("paragang.handle");

/** Wraps the function, since the user may define the same one twice. Without `run`, it is looked up at each call. */
export function makeDefined(handle: Handle<Runner>, address: unknown, run?: Runner["run"]): Defined<Runner["run"]> {
  const call = run === undefined ? (...args: unknown[]) => handle.local.run(...args) : run.bind(undefined);
  return Object.assign(call, {
    at: (rank: number) => handle.at(rank).run,
    tell: (rank: number) => handle.tell(rank).run,
    unregister: () => handle.unregister(),
    [Symbol.dispose]: () => handle[Symbol.dispose](),
    [REFERENCE_KEY]: ["function", address],
    [HANDLE_KEY]: handle,
  });
}
