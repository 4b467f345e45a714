import { TimeoutError } from "./errors";

/** Calls `task`, and throws if it has not returned after `timeout` milliseconds. */
export type Interrupter = (task: () => unknown, timeout: number) => unknown;

/** For a process that cannot be replaced: the engine can still stop code that has not awaited anything yet. */
export function makeInterrupter(): Interrupter {
  const vm = require("node:vm") as typeof import("node:vm");
  const script = new vm.Script("task()");
  const context: { task?: unknown } = vm.createContext({});
  return (task, timeout) => {
    context.task = task;
    try {
      return script.runInContext(context, { timeout: Math.max(1, Math.ceil(timeout)) });
    } catch (error) {
      const expired = (error as NodeJS.ErrnoException | undefined)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
      throw expired ? new TimeoutError(`the task did not finish within ${timeout} ms`) : error;
    } finally {
      context.task = undefined;
    }
  };
}
