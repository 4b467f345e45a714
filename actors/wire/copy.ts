import { show } from "../base/checks";
import { binaryKind, cloneBinary } from "./binary";
import { decodeValue } from "./decode";
import { encodeValue, HIDDEN_ERROR_FIELDS } from "./encode";
import { Reader } from "./reader";
import { Writer } from "./writer";

/** What `value` would be after a trip to another location. Refuses what a send would refuse. */
export function copyValue<Value>(value: Value, name = "value"): Value {
  if (typeof value === "object") {
    if (value === null) return value;
    if (ArrayBuffer.isView(value) && value.byteLength > 0 && binaryKind(value) !== undefined) return cloneBinary(value);
  } else if (typeof value !== "function" && typeof value !== "symbol") return value;
  const locals: unknown[] = [];
  const writer = new Writer(256);
  writer.references = locals;
  writer.attachFrom = 1;
  encodeValue(writer, value, name);
  let attached = 0;
  const reader = new Reader(writer.bytes, {
    nextAttachment: () => cloneBinary(writer.attachments[attached++]!),
    resolve: (_kind, index) => locals[index as number],
  });
  return decodeValue(reader) as Value;
}

/** A copy, or a short text for a value that cannot be sent. */
export function copyOrDescribe(value: unknown): unknown {
  try {
    return copyValue(value);
  } catch {
    return show(value);
  }
}

function fieldOf(error: Error, key: string): unknown {
  try {
    return Reflect.get(error, key);
  } catch {
    return "(its getter threw)";
  }
}

/**
 * Readies whatever was thrown for sending, since a failure must arrive even if part of it cannot: such parts become
 * text. An error is marked with the `location` where it was first seen.
 */
export function sendableFailure(thrown: unknown, location: number): unknown {
  if (!(thrown instanceof Error)) return copyOrDescribe(thrown);
  let error = copyOrDescribe(thrown);
  if (!(error instanceof Error)) {
    const stand = Object.setPrototypeOf(new Error(), Object.getPrototypeOf(thrown));
    for (const key of new Set([...HIDDEN_ERROR_FIELDS, ...Object.keys(thrown)])) {
      if (!(key in thrown)) continue;
      const enumerable = Object.prototype.propertyIsEnumerable.call(thrown, key);
      const value = copyOrDescribe(fieldOf(thrown, key));
      Object.defineProperty(stand, key, { value, enumerable, writable: true, configurable: true });
    }
    error = stand;
  }
  if (!("location" in (error as Error))) Object.assign(error as Error, { location });
  return error;
}
