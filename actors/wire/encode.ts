import { UnsendableError } from "../base/errors";
import { type Binary, binaryBytes, binaryKind } from "./binary";
import { BUILT_IN_ERRORS, classOfPrototype, REFERENCE_KEY } from "./classes";
import { entryStep, isPlainArray, keyStep, ownKeys, Refusal, under } from "./refusal";
import * as Tag from "./tags";
import type { Writer } from "./writer";

/** While a value has at most this many objects, a list finds repeats sooner than a Set is made. */
const LISTED_OBJECTS = 16;
const RECENT_SHAPES = 8;
/** What an error carries besides its enumerable fields. */
export const HIDDEN_ERROR_FIELDS = ["name", "message", "stack", "cause", "errors", "error", "suppressed"];
const PLATFORM_CLASSES = ["Blob", "File", "CryptoKey", "DOMException"];

/**
 * Appends `value`, or throws an UnsendableError whose path starts with `name`. After a throw the writer holds a
 * partial value. `isList` vouches that the value is an array with no holes or named properties, which is slow to check.
 */
export function encodeValue(writer: Writer, value: unknown, name = "value", isList = false): void {
  try {
    if (isList) new Encoder(writer).list(value as unknown[]);
    else if (!encodePrimitive(writer, value)) new Encoder(writer).object(value as object, 0);
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    throw new UnsendableError(name + thrown.shortPath, thrown.reason);
  }
}

function encodePrimitive(writer: Writer, value: unknown): boolean {
  if (typeof value === "number") {
    if ((value | 0) !== value || Object.is(value, -0)) {
      writer.byte(Tag.DOUBLE);
      writer.double(value);
    } else if (value >= 0 && value < 256 - Tag.SMALL_INTEGER) {
      writer.byte(Tag.SMALL_INTEGER + value);
    } else {
      writer.byte(Tag.INT32);
      writer.int32(value);
    }
  } else if (typeof value === "string") writer.string(value);
  else if (typeof value === "object") {
    if (value !== null) return false;
    writer.byte(Tag.NULL);
  } else if (typeof value === "boolean") writer.byte(value ? Tag.TRUE : Tag.FALSE);
  else if (value === undefined) writer.byte(Tag.UNDEFINED);
  else if (typeof value === "bigint") {
    writer.byte(Tag.BIGINT);
    writer.string(value.toString(16));
  } else if (typeof value === "symbol") throw new Refusal("it is a symbol");
  else return false;
  return true;
}

/** Encodes one value. Objects and key lists are numbered as they are met, so that each is written once. */
class Encoder {
  readonly #writer: Writer;
  readonly #listed: object[] = [];
  #seen: Set<object> | undefined;
  #numbers: Map<object, number> | undefined;
  readonly #shapes: string[][] = [];

  constructor(writer: Writer) {
    this.#writer = writer;
  }

  #value(value: unknown, depth: number): void {
    if (!encodePrimitive(this.#writer, value)) this.object(value as object, depth + 1);
  }

  object(value: object, depth: number): void {
    const writer = this.#writer;
    const earlier = this.#remember(value);
    if (earlier >= 0) {
      writer.byte(Tag.REPEAT);
      writer.count(earlier);
      return;
    }
    if (depth > Tag.MAX_DEPTH) throw new Refusal(`it is nested more than ${Tag.MAX_DEPTH} deep`);
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Array.prototype) this.#array(value as unknown[], depth);
    else if (prototype === Object.prototype || prototype === null) {
      writer.byte(prototype === null ? Tag.BARE_OBJECT : Tag.OBJECT);
      this.#ownFields(value, depth);
    } else this.#instance(value, prototype, depth);
  }

  /** The number of an object met before, or -1 for a new one. Repeats are rare, so only they pay for a Map. */
  #remember(value: object): number {
    const listed = this.#listed;
    if (this.#seen === undefined) {
      const index = listed.indexOf(value);
      if (index < 0 && listed.push(value) > LISTED_OBJECTS) this.#seen = new Set(listed);
      return index;
    }
    if (this.#seen.add(value).size > listed.length) {
      listed.push(value);
      return -1;
    }
    this.#numbers ??= new Map();
    while (this.#numbers.size < listed.length) this.#numbers.set(listed[this.#numbers.size]!, this.#numbers.size);
    return this.#numbers.get(value)!;
  }

  #array(array: unknown[], depth: number): void {
    const { length } = array;
    if (isPlainArray(array)) {
      this.#elements(array, depth);
      return;
    }
    this.#writer.byte(Tag.KEYED_ARRAY);
    this.#writer.count(length);
    this.#ownFields(array, depth);
  }

  list(values: unknown[]): void {
    this.#listed.push(values);
    this.#elements(values, 0);
  }

  #elements(array: unknown[], depth: number): void {
    const { length } = array;
    this.#writer.byte(Tag.ARRAY);
    this.#writer.count(length);
    let index = 0;
    try {
      for (; index < length; index++) this.#value(array[index], depth);
    } catch (thrown) {
      throw under(`[${index}]`, thrown);
    }
  }

  #ownFields(value: object, depth: number): void {
    this.#fields(value, ownKeys(value), depth);
  }

  #fields(value: object, keys: string[], depth: number): void {
    this.#shape(keys);
    let index = 0;
    try {
      for (; index < keys.length; index++) this.#value((value as Record<string, unknown>)[keys[index]!], depth);
    } catch (thrown) {
      throw under(keyStep(keys[index]!), thrown);
    }
  }

  /** Writes how many shapes back the same keys stand, or 0 and the keys. */
  #shape(keys: string[]): void {
    const shapes = this.#shapes;
    for (let back = 1; back <= RECENT_SHAPES && back <= shapes.length; back++) {
      if (sameKeys(shapes[shapes.length - back]!, keys)) {
        this.#writer.byte(back);
        return;
      }
    }
    shapes.push(keys);
    this.#writer.byte(0);
    this.#writer.count(keys.length);
    for (const key of keys) this.#writer.string(key);
  }

  #instance(value: object, prototype: object, depth: number): void {
    const writer = this.#writer;
    const kind = binaryKind(value);
    const registered = kind === undefined ? classOfPrototype(prototype) : undefined;
    if (kind !== undefined) this.#binary(value as Binary, kind);
    else if (REFERENCE_KEY in value) this.#reference(value);
    else if (registered?.encode !== undefined) {
      writer.byte(Tag.CONVERTED);
      writer.string(registered.name);
      encodeValue(writer, registered.encode(value), `${registered.name}'s encoded form`);
    } else if (value instanceof Error && !(value instanceof DOMException)) this.#error(value, depth);
    else if (registered !== undefined) {
      writer.byte(Tag.INSTANCE);
      writer.string(registered.name);
      this.#ownFields(value, depth);
    } else this.#builtIn(value, prototype, depth);
  }

  #builtIn(value: object, prototype: object, depth: number): void {
    const writer = this.#writer;
    if (prototype === Map.prototype) this.#map(value as Map<unknown, unknown>, depth);
    else if (prototype === Set.prototype) {
      writer.byte(Tag.SET);
      this.#elements([...(value as Set<unknown>)], depth);
    } else if (prototype === Date.prototype) {
      writer.byte(Tag.DATE);
      writer.double((value as Date).getTime());
    } else if (prototype === RegExp.prototype) {
      writer.byte(Tag.REGEXP);
      writer.string((value as RegExp).source);
      writer.string((value as RegExp).flags);
    } else if ([Number, String, Boolean, BigInt].some((type) => type.prototype === prototype)) {
      writer.byte(Tag.BOXED);
      encodePrimitive(writer, value.valueOf());
    } else if (PLATFORM_CLASSES.some((name) => Reflect.get(globalThis, name)?.prototype === prototype)) {
      const bytes = new Uint8Array(require("bun:jsc").serialize(value));
      writer.byte(Tag.PLATFORM);
      writer.count(bytes.length);
      writer.raw(bytes);
    } else throw new Refusal(whyRefused(value));
  }

  #map(map: Map<unknown, unknown>, depth: number): void {
    this.#writer.byte(Tag.MAP);
    this.#writer.count(map.size);
    for (const [key, value] of map) {
      let inKey = true;
      try {
        this.#value(key, depth);
        inKey = false;
        this.#value(value, depth);
      } catch (thrown) {
        throw under(inKey ? ".keys()" : entryStep(key), thrown);
      }
    }
  }

  #binary(binary: Binary, kind: number): void {
    const writer = this.#writer;
    const buffer = binary instanceof ArrayBuffer ? binary : (binary.buffer as ArrayBuffer);
    if (buffer.detached) throw new Refusal("its buffer is detached");
    if (binary.byteLength >= writer.attachFrom) {
      writer.byte(Tag.ATTACHED);
      writer.attachments.push(binary);
      return;
    }
    writer.byte(Tag.BINARY);
    writer.byte(kind);
    writer.count(binary.byteLength);
    writer.raw(binaryBytes(binary));
  }

  #reference(value: { [REFERENCE_KEY]: unknown }): void {
    const writer = this.#writer;
    if (writer.references === "refused") throw new Refusal("it means nothing outside the running job");
    if (writer.references === "named") {
      writer.byte(Tag.REFERENCE);
      encodeValue(writer, value[REFERENCE_KEY]);
    } else {
      writer.byte(Tag.LOCAL);
      writer.count(writer.references.push(value) - 1);
    }
  }

  #error(error: Error, depth: number): void {
    let registered = "";
    for (let base = Object.getPrototypeOf(error); base !== null && !registered; base = Object.getPrototypeOf(base)) {
      registered = classOfPrototype(base)?.name ?? "";
    }
    const writer = this.#writer;
    writer.byte(Tag.ERROR);
    writer.byte(BUILT_IN_ERRORS.findLastIndex((type) => error instanceof (type as ErrorConstructor)));
    writer.string(registered);
    const shown = Object.keys(error);
    this.#fields(
      error,
      HIDDEN_ERROR_FIELDS.filter((key) => key in error && !shown.includes(key)),
      depth,
    );
    this.#fields(error, shown, depth);
  }
}

function sameKeys(some: string[], others: string[]): boolean {
  if (some.length !== others.length) return false;
  for (let index = 0; index < some.length; index++) if (some[index] !== others[index]) return false;
  return true;
}

function whyRefused(value: object): string {
  if (typeof value === "function") return "it is a function; use gang.define to name one in a message";
  if (value instanceof Promise) return "it is a promise; await it first";
  if (value instanceof SharedArrayBuffer) return "locations share no memory; send a typed array over it to copy it";
  const name = Object.getPrototypeOf(value).constructor?.name || "an unnamed class";
  return `it is an instance of ${name}; send plain data, or call registerClass on its class`;
}
