import { bytesOf } from "../base/typed-array";
import { type ClassEntry, classNamed } from "../wire/classes";
import { cbor, FLOAT16_ARRAY, FORM } from "./cbor";
import { StorageError } from "./errors";

/**
 * Reads what `encodeStored` wrote. The result shares no memory with `bytes`. `partAt` gives what was stored elsewhere.
 * It does not notice every change to the bytes: check their checksum first.
 */
export function decodeStored(bytes: Uint8Array, partAt?: (index: number) => unknown): unknown {
  const { decoder, Tag } = cbor();
  let tree: unknown;
  try {
    // A new view, since cbor-x adds a property to its input and gives byte strings of the input's class.
    tree = decoder.decode(bytesOf(bytes));
  } catch (cause) {
    throw new StorageError("damaged", `the stored bytes are not CBOR: ${(cause as Error).message}`, { cause });
  }
  const raised = new Map<object, unknown>();
  const raise = (node: unknown): unknown => {
    if (typeof node !== "object" || node === null) return node;
    if (!raised.has(node)) raised.set(node, raiseObject(node));
    return raised.get(node);
  };
  const raiseObject = (node: object): unknown => {
    if (Array.isArray(node)) return node.map(raise);
    if (Object.getPrototypeOf(node) === Object.prototype) {
      const fields = node as Record<string, unknown>;
      for (const key of Object.keys(fields)) fields[key] = raise(fields[key]);
      return fields;
    }
    if (node instanceof Map) return new Map([...node].map(([key, value]) => [raise(key), raise(value)]));
    if (node instanceof Set) return new Set([...node].map(raise));
    if (!(node instanceof Tag)) return node;
    if (node.tag === FLOAT16_ARRAY) return new Float16Array(node.value.buffer);
    if (node.tag !== FORM) throw unknown(`the tag ${node.tag}`);
    const [kind, ...parts] = node.value.map(raise);
    if (kind === "part" && partAt !== undefined) return partAt(parts[0]);
    if (!Object.hasOwn(FORMS, kind)) throw unknown(`a value of the kind "${kind}"`);
    return FORMS[kind]!(...(parts as never[]));
  };
  return raise(tree);
}

const unknown = (what: string) =>
  new StorageError("version", `the stored data holds ${what}, which this version cannot read`);

/** Defining fields, unlike assigning them, runs no setter. */
const withPrototype = (prototype: object | null, fields: object) =>
  Object.create(prototype, Object.getOwnPropertyDescriptors(fields));

function registered(name: string, converts: boolean): ClassEntry {
  const entry = classNamed(name);
  if (entry !== undefined && (entry.decode !== undefined) === converts) return entry;
  const remedy = `call registerClass for it ${converts ? "with" : "without"} encode and decode, before reading`;
  throw new StorageError("version", `the stored data holds an instance of ${name}; ${remedy}`);
}

const FORMS: Record<string, (...parts: never[]) => unknown> = {
  utf16: (bytes: Uint8Array) => Buffer.from(bytes.buffer).toString("utf16le"),
  object: (entries: Map<string, unknown>) => Object.fromEntries(entries),
  bare: (fields: object) => withPrototype(null, fields),
  date: (time: number) => new Date(time),
  regexp: (source: string, flags: string, lastIndex: number) => Object.assign(new RegExp(source, flags), { lastIndex }),
  Buffer: (bytes: Uint8Array) => Buffer.from(bytes.buffer),
  DataView: (bytes: Uint8Array) => new DataView(bytes.buffer),
  ArrayBuffer: (bytes: Uint8Array) => bytes.buffer,
  instance: (name: string, fields: object) => withPrototype(registered(name, false).type.prototype, fields),
  encoded: (name: string, data: unknown) => registered(name, true).decode!(data),
};
