import { show } from "../base/checks";
import { ArgumentError } from "../base/errors";
import { allocateBinary, binaryBytes } from "./binary";
import { BUILT_IN_ERRORS, type ClassEntry, classNamed } from "./classes";
import { Reader } from "./reader";
import * as Tag from "./tags";

/** A value holds an instance that this process cannot rebuild. All its bytes were read, so what follows is intact. */
export class UndecodableError extends ArgumentError {
  #value: unknown;

  /** The value, with plain data in place of each such instance. */
  get value(): unknown {
    return this.#value;
  }

  within(value: unknown): this {
    this.#value = value;
    return this;
  }
}

/** Reads one value. The result shares no memory with the reader's bytes. */
export function decodeValue(reader: Reader): unknown {
  const tag = reader.byte();
  if (isPrimitive(tag)) return decodePrimitive(reader, tag);
  const decoder = new Decoder(reader);
  const value = decoder.object(tag);
  if (decoder.fault !== undefined) throw decoder.fault.within(value);
  return value;
}

function isPrimitive(tag: number): boolean {
  return tag <= Tag.UTF16 || tag >= Tag.SMALL_INTEGER;
}

function decodePrimitive(reader: Reader, tag: number): unknown {
  if (tag >= Tag.SMALL_INTEGER) return tag - Tag.SMALL_INTEGER;
  switch (tag) {
    case Tag.DOUBLE:
      return reader.double();
    case Tag.INT32:
      return reader.int32();
    case Tag.UNDEFINED:
      return undefined;
    case Tag.NULL:
      return null;
    case Tag.FALSE:
      return false;
    case Tag.TRUE:
      return true;
    case Tag.BIGINT: {
      const digits = reader.string();
      return digits.startsWith("-") ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
    }
    default:
      return reader.string(tag);
  }
}

/** Decodes one value, numbering objects and key lists in the order that the encoder met them. */
class Decoder {
  fault: UndecodableError | undefined;
  readonly #reader: Reader;
  readonly #objects: unknown[] = [];
  readonly #shapes: string[][] = [];

  constructor(reader: Reader) {
    this.#reader = reader;
  }

  #value(): unknown {
    const tag = this.#reader.byte();
    return isPrimitive(tag) ? decodePrimitive(this.#reader, tag) : this.object(tag);
  }

  #keep<Value>(object: Value): Value {
    this.#objects.push(object);
    return object;
  }

  object(tag: number): unknown {
    const reader = this.#reader;
    switch (tag) {
      case Tag.ARRAY: {
        const array = this.#keep<unknown[]>([]);
        for (let left = reader.count(); left > 0; left--) array.push(this.#value());
        return array;
      }
      case Tag.OBJECT:
        return this.#assignFields(this.#keep({}));
      case Tag.REPEAT:
        return this.#objects[reader.count()];
      case Tag.BINARY: {
        const binary = allocateBinary(reader.byte(), reader.count());
        binaryBytes(binary).set(reader.raw(binary.byteLength));
        return this.#keep(binary);
      }
      case Tag.ATTACHED:
        return this.#keep(reader.surroundings!.nextAttachment());
      case Tag.MAP: {
        const map = this.#keep(new Map());
        for (let left = reader.count(); left > 0; left--) map.set(this.#value(), this.#value());
        return map;
      }
      default:
        return this.#rareObject(tag);
    }
  }

  #rareObject(tag: number): unknown {
    const reader = this.#reader;
    switch (tag) {
      case Tag.KEYED_ARRAY:
        return this.#assignFields(this.#keep(new Array(reader.count())));
      case Tag.BARE_OBJECT:
        return this.#assignFields(this.#keep(Object.create(null)));
      case Tag.INSTANCE: {
        const prototype = this.#knownClass(reader.string())?.type.prototype ?? Object.prototype;
        return this.#defineFields(this.#keep(Object.create(prototype)), true);
      }
      case Tag.CONVERTED:
        return this.#keep(this.#converted());
      case Tag.SET: {
        const set = this.#keep(new Set());
        reader.byte();
        for (let left = reader.count(); left > 0; left--) set.add(this.#value());
        return set;
      }
      case Tag.DATE:
        return this.#keep(new Date(reader.double()));
      case Tag.REGEXP:
        return this.#keep(new RegExp(reader.string(), reader.string()));
      case Tag.BOXED:
        return this.#keep(Object(this.#value()));
      case Tag.ERROR:
        return this.#error();
      case Tag.PLATFORM:
        return this.#keep(require("bun:jsc").deserialize(reader.raw(reader.count()).slice()));
      case Tag.REFERENCE:
        return this.#keep(reader.surroundings!.resolve(...(decodeValue(reader) as [string, unknown])));
      case Tag.LOCAL:
        return this.#keep(reader.surroundings!.resolve("local", reader.count()));
      case Tag.SPILLED:
        return decodeValue(new Reader(reader.surroundings!.nextAttachment() as Uint8Array, reader.surroundings));
      default:
        throw new ArgumentError(`the bytes are not an encoded value: tag ${tag} at offset ${reader.at - 1}`);
    }
  }

  #knownClass(name: string): ClassEntry | undefined {
    const entry = classNamed(name);
    if (entry !== undefined) return entry;
    this.fault ??= new UndecodableError(
      `an instance of ${name} arrived, but this process has not called registerClass(${name}). ` +
        "Call it at the top level of a module that both ends import.",
    );
    return undefined;
  }

  #converted(): unknown {
    const entry = this.#knownClass(this.#reader.string());
    // The encoded form numbers its objects afresh.
    const inner = new Decoder(this.#reader);
    const data = inner.#value();
    this.fault ??= inner.fault;
    if (entry === undefined || inner.fault !== undefined) return data;
    try {
      return entry.decode!(data);
    } catch (cause) {
      const reason = cause instanceof Error ? cause.message : show(cause);
      this.fault ??= new UndecodableError(`the decode function of ${entry.name} failed: ${reason}`, { cause });
      return data;
    }
  }

  #shape(): string[] {
    const back = this.#reader.byte();
    if (back > 0) return this.#shapes[this.#shapes.length - back]!;
    const keys: string[] = [];
    for (let left = this.#reader.count(); left > 0; left--) keys.push(this.#reader.string());
    this.#shapes.push(keys);
    return keys;
  }

  #assignFields(object: object): object {
    for (const key of this.#shape()) {
      if (key === "__proto__") define(object, key, this.#value(), true);
      else (object as Record<string, unknown>)[key] = this.#value();
    }
    return object;
  }

  /** Defining a field, unlike assigning it, runs no setter of the class. */
  #defineFields(object: object, enumerable: boolean): object {
    for (const key of this.#shape()) define(object, key, this.#value(), enumerable);
    return object;
  }

  #error(): object {
    const builtIn = BUILT_IN_ERRORS[this.#reader.byte()]!;
    const type = classNamed(this.#reader.string())?.type ?? builtIn;
    const error = this.#keep(Object.setPrototypeOf(new Error(), type.prototype));
    return this.#defineFields(this.#defineFields(error, false), true);
  }
}

function define(object: object, key: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}
