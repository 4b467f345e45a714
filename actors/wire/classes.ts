import { checkFunction, checkOptions } from "../base/checks";
import * as errors from "../base/errors";

/** Any class, whatever its constructor takes. */
export interface Class<Instance> {
  readonly name: string;
  readonly prototype: Instance;
}

export interface ClassOptions<Instance, Data> {
  /** The name that messages and files use. Default: the class's own. */
  name?: string;
  /** With `decode`, converts instances to and from a sendable value. Needed for `#private` fields. */
  encode?: (instance: Instance) => Data;
  decode?: (data: Data) => Instance;
}

export interface ClassEntry {
  readonly name: string;
  readonly type: Class<object>;
  readonly encode: ((instance: object) => unknown) | undefined;
  readonly decode: ((data: unknown) => object) | undefined;
}

// These tables are the same on every location, so simulated locations may share them.
const byPrototype = new WeakMap<object, ClassEntry>();
const byName = new Map<string, ClassEntry>();

const OPAQUE_BASES = [Array, Map, Set, Date, RegExp, Promise, ArrayBuffer, Object.getPrototypeOf(Int8Array)];

/**
 * Lets instances of a class travel between locations and keep their class. Their own enumerable fields are copied,
 * and the constructor is not run. Call it where every process does, such as beside the class.
 */
export function registerClass<Instance extends object, Data = unknown>(
  type: Class<Instance>,
  options?: ClassOptions<Instance, Data>,
): void {
  checkFunction("registerClass: the class", type);
  checkOptions("registerClass", options, ["name", "encode", "decode"]);
  const { name = type.name, encode, decode } = options ?? {};
  const refuse = (reason: string) => new errors.ArgumentError(`registerClass(${name}): ${reason}`);
  if (name === "") throw refuse("the class has no name; give one with the name option");
  if ((encode === undefined) !== (decode === undefined)) throw refuse("give both encode and decode, or neither");
  if (encode === undefined && hidesState(type)) {
    throw refuse("its instances hold state outside their public fields; give encode and decode");
  }
  // Simulated locations each evaluate a class that the program declares, so the same text may come again.
  const earlier = byName.get(name);
  if (earlier !== undefined && String(earlier.type) !== String(type)) {
    throw refuse("another class has this name; give one of them a different name option");
  }
  const entry = { name, type, encode, decode } as ClassEntry;
  byPrototype.set(type.prototype, entry);
  byName.set(name, entry);
}

function hidesState(type: Class<object>): boolean {
  if (OPAQUE_BASES.some((base) => type.prototype instanceof base)) return true;
  for (let base: unknown = type; typeof base === "function"; base = Object.getPrototypeOf(base)) {
    if (/\bthis\.#[\w$]+(?![\w$(])/.test(String(base))) return true;
  }
  return false;
}

export function classOfPrototype(prototype: object): ClassEntry | undefined {
  return byPrototype.get(prototype);
}

export function classNamed(name: string): ClassEntry | undefined {
  return byName.get(name);
}

export const BUILT_IN_ERRORS: readonly Class<Error>[] = [
  Error,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
  AggregateError,
];

/** The property under which a handle or the like keeps its `[kind, address]`, which travels in its place. */
export const REFERENCE_KEY: unique symbol = Symbol("paragang.reference");

for (const [name, type] of Object.entries(errors)) registerClass<Error>(type, { name });
