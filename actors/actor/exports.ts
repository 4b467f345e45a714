import { ArgumentError } from "../base/errors";
import { isLive } from "./results/kinds";
import type { Invocation, Results } from "./results/results";

export type Module = Readonly<Record<string, unknown>>;

export type ExportedFunction = (...args: unknown[]) => unknown;

const isClass = (value: unknown) => typeof value === "function" && /^class\b/.test(String(value));

/** An export of the pool's module, or an error that lists those of the kind wanted. */
export function exportOf(module: Module, name: string, kind: "class" | "function"): unknown {
  const fits = (key: string) => typeof module[key] === "function" && isClass(module[key]) === (kind === "class");
  if (Object.hasOwn(module, name) && fits(name)) return module[name];
  const others = Object.keys(module).filter(fits).join(", ");
  throw new ArgumentError(`the pool's module exports no ${kind} "${name}"; it has ${others || "none"}`);
}

/** The functions of the pool's module, at one location. Every task goes through `invoke`. */
export class Exports {
  readonly module: Module;
  readonly results: Results;
  readonly #functions = new Map<string, ExportedFunction>();

  constructor(module: Module, results: Results) {
    this.module = module;
    this.results = results;
  }

  functionNamed(name: string): ExportedFunction {
    const known = this.#functions.get(name);
    if (known !== undefined && known === this.module[name]) return known;
    const found = exportOf(this.module, name, "function") as ExportedFunction;
    this.#functions.set(name, found);
    return found;
  }

  /**
   * Returns the outcome or a promise, or throws. A promise's value must still go through `results.settle`. A map of
   * tiny tasks calls this millions of times a second.
   */
  invoke(exported: ExportedFunction, args: readonly unknown[], invocation: Invocation): unknown {
    const result = args.length === 1 ? exported(args[0]) : exported(...args);
    return isLive(result) ? this.results.settle(result, invocation) : result;
  }
}
