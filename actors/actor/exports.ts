import { ArgumentError } from "../base/errors";

export type Module = Readonly<Record<string, unknown>>;

export type ExportedFunction = (...args: unknown[]) => unknown;

/** The run or the task on whose behalf an export is invoked. */
export interface Invocation {
  /** Aborted once the caller has given the call up. It is made on first use. */
  readonly signal: AbortSignal;
}

const isClass = (value: unknown) => typeof value === "function" && /^class\b/.test(String(value));

/** An export of the pool's module, or an error that lists those of the kind wanted. */
export function exportOf(module: Module, name: string, kind: "class" | "function"): unknown {
  const fits = (key: string) => typeof module[key] === "function" && isClass(module[key]) === (kind === "class");
  if (Object.hasOwn(module, name) && fits(name)) return module[name];
  const others = Object.keys(module).filter(fits).join(", ");
  throw new ArgumentError(`the pool's module exports no ${kind} "${name}"; it has ${others || "none"}`);
}

/** The functions of the pool's module, at one location. Every run and every task goes through `invoke`. */
export class Exports {
  readonly module: Module;
  readonly #functions = new Map<string, ExportedFunction>();

  constructor(module: Module) {
    this.module = module;
  }

  functionNamed(name: string): ExportedFunction {
    const known = this.#functions.get(name);
    if (known !== undefined && known === this.module[name]) return known;
    const found = exportOf(this.module, name, "function") as ExportedFunction;
    this.#functions.set(name, found);
    return found;
  }

  /** Returns the outcome or a promise of it, or throws. A map of tiny tasks calls this millions of times a second. */
  invoke(exported: ExportedFunction, args: readonly unknown[], _invocation: Invocation): unknown {
    return args.length === 1 ? exported(args[0]) : exported(...args);
  }
}
