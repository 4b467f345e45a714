import { ArgumentError } from "../base/errors";

export type Method = (...args: unknown[]) => unknown;

/** An object's method of that name, leaving out what every object inherits. */
export function methodOf(object: object, name: string): Method | undefined {
  const method = (object as Record<string, unknown>)[name];
  const inherited = name === "constructor" || method === (Object.prototype as Record<string, unknown>)[name];
  return typeof method === "function" && !inherited ? (method as Method) : undefined;
}

export function missingMethod(object: object, name: string): ArgumentError {
  const names = new Set<string>();
  for (let level = object; level !== null && level !== Object.prototype; level = Object.getPrototypeOf(level)) {
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(level))) {
      if (typeof value === "function" && key !== "constructor") names.add(key);
    }
  }
  const known = names.size === 0 ? "it has none" : `its methods are ${[...names].slice(0, 20).join(", ")}`;
  return new ArgumentError(`${className(object)} has no method "${name}"; ${known}`);
}

export function className(object: object): string {
  const name: unknown = Object.getPrototypeOf(object)?.constructor?.name;
  return typeof name === "string" && name !== "" && name !== "Object" ? name : "object";
}
