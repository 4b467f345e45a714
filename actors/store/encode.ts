import { type Binary, binaryBytes, binaryKind } from "../wire/binary";
import { classOfPrototype, REFERENCE_KEY } from "../wire/classes";
import { entryStep, isPlainArray, keyStep, ownKeys, Refusal } from "../wire/refusal";
import { cbor, FLOAT16_ARRAY, FORM, MAP, NegativeZero, SHAREABLE, SHARED, type Tag } from "./cbor";
import { StorageError } from "./errors";

/** cbor-x reads by recursion, and so does Python. */
const MAX_DEPTH = 200;
/** cbor-x reads no map that is longer. */
const MAX_ENTRIES = 16_000_000;
/** The years 1 to 9999, in which a date is exact as a float of seconds, and other languages can hold it. */
const FIRST_DATE = -62135596800000;
const LAST_DATE = 253402300799999;

/** Is offered each instance of a class. Gives a number for one that it stores elsewhere, and else undefined. */
export type StoreElsewhere = (instance: object, pathOf: () => string) => number | undefined;

/** The value as CBOR. One that would not come back equal is refused, with a path that starts with `name`. */
export function encodeStored(value: unknown, name = "value", elsewhere?: StoreElsewhere): Uint8Array {
  const lowering = new Lowering(name, elsewhere);
  try {
    const tree = lowering.value(value, 0);
    return cbor().encoder.encode(lowering.repeated.size > 0 ? markRepeats(tree, lowering.repeated) : tree);
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    throw new StorageError(
      "value",
      `cannot store ${lowering.path().slice(0, 200) || "the value"}${thrown.path}: ${thrown.reason}`,
    );
  }
}

const tagged = (tag: number, value: unknown) => new (cbor().Tag)(value, tag);
const form = (...parts: unknown[]) => tagged(FORM, parts);

/** UTF-8 cannot hold half of a surrogate pair, and cbor-x drops a leading byte order mark from a long string. */
const survivesAsText = (text: string) => text.isWellFormed() && text.charCodeAt(0) !== 0xfeff;

function checkEntries(count: number): void {
  if (count > MAX_ENTRIES) throw new Refusal(`it has more than ${MAX_ENTRIES} entries`);
}

/** Turns a value into a tree of only such things as cbor-x writes and reads exactly. An object becomes a Map. */
class Lowering {
  /** The nodes that stand in the tree more than once. */
  readonly repeated = new Set<unknown>();
  /** The node of each object met, or undefined while its parts are being visited. */
  readonly #nodes = new Map<object, unknown>();
  readonly #elsewhere: StoreElsewhere | undefined;
  readonly #name: string;
  /** The index, field or map key of each step down to the value at hand. A refusal leaves it as it is. */
  readonly #trail: (number | string | [key: unknown])[] = [];

  constructor(name: string, elsewhere: StoreElsewhere | undefined) {
    this.#name = name;
    this.#elsewhere = elsewhere;
  }

  readonly path = (): string => {
    const steps = this.#trail.map((step) =>
      typeof step === "number" ? `[${step}]` : typeof step === "string" ? keyStep(step) : entryStep(step[0]),
    );
    return (this.#name + steps.join("")).replace(/^\./, "");
  };

  #under(step: number | string | [key: unknown], value: unknown, depth: number): unknown {
    this.#trail.push(step);
    const node = this.value(value, depth);
    this.#trail.pop();
    return node;
  }

  value(value: unknown, depth: number): unknown {
    if (typeof value === "number") return Object.is(value, -0) ? new NegativeZero() : value;
    if (typeof value === "string") return survivesAsText(value) ? value : form("utf16", Buffer.from(value, "utf16le"));
    if (typeof value === "function" || typeof value === "symbol") throw new Refusal(`it is a ${typeof value}`);
    if (typeof value !== "object" || value === null) return value;
    if (this.#nodes.has(value)) {
      const earlier = this.#nodes.get(value);
      if (earlier === undefined) throw new Refusal("it refers back to an object that holds it");
      this.repeated.add(earlier);
      return earlier;
    }
    if (depth > MAX_DEPTH) throw new Refusal(`it is nested more than ${MAX_DEPTH} deep`);
    this.#nodes.set(value, undefined);
    const node = this.#object(value, depth + 1);
    this.#nodes.set(value, node);
    return node;
  }

  #object(value: object, depth: number): unknown {
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype) return this.#fields(value, depth);
    if (prototype === null) return form("bare", this.#fields(value, depth));
    if (prototype === Array.prototype) {
      if (!isPlainArray(value as unknown[])) throw new Refusal("it is an array with holes or named properties");
      return this.#elements(value as unknown[], depth);
    }
    const index = this.#elsewhere?.(value, this.path);
    if (index !== undefined) return form("part", index);
    if (binaryKind(value) !== undefined) return lowerBinary(value as Binary);
    if (prototype === Map.prototype) return tagged(MAP, this.#entries(value as Map<unknown, unknown>, depth));
    if (prototype === Set.prototype) return new Set(this.#elements([...(value as Set<unknown>)], depth));
    if (prototype === Date.prototype) {
      const time = (value as Date).getTime();
      return time >= FIRST_DATE && time <= LAST_DATE ? value : form("date", time);
    }
    if (prototype === RegExp.prototype) {
      const { source, flags, lastIndex } = value as RegExp;
      return form("regexp", this.value(source, depth), flags, lastIndex);
    }
    return this.#instance(value, prototype, depth);
  }

  #instance(value: object, prototype: object, depth: number): unknown {
    if (REFERENCE_KEY in value) throw new Refusal("it means nothing outside the running job");
    if (value instanceof Promise) throw new Refusal("it is a promise; await it first");
    const entry = classOfPrototype(prototype);
    if (entry?.encode !== undefined) return form("encoded", entry.name, this.value(entry.encode(value), depth));
    if (value instanceof Error) throw new Refusal("it is an error; store its message");
    if (entry !== undefined) return form("instance", entry.name, this.#fields(value, depth));
    const name = prototype.constructor?.name || "an unnamed class";
    throw new Refusal(`it is an instance of ${name}; store plain data, or call registerClass on its class`);
  }

  #elements(array: unknown[], depth: number): unknown[] {
    return array.map((element, index) => this.#under(index, element, depth));
  }

  #fields(object: object, depth: number): unknown {
    const keys = ownKeys(object);
    checkEntries(keys.length);
    const nodes = new Map<unknown, unknown>();
    let hasOddKey = false;
    for (const key of keys) {
      // cbor-x renames this key when it reads an object.
      hasOddKey ||= key === "__proto__" || !survivesAsText(key);
      nodes.set(hasOddKey ? this.value(key, depth) : key, this.#under(key, Reflect.get(object, key), depth));
    }
    return hasOddKey ? form("object", tagged(MAP, nodes)) : nodes;
  }

  #entries(map: Map<unknown, unknown>, depth: number): Map<unknown, unknown> {
    checkEntries(map.size);
    const nodes = new Map<unknown, unknown>();
    for (const [key, value] of map) nodes.set(this.#under([key], key, depth), this.#under([key], value, depth));
    return nodes;
  }
}

function lowerBinary(binary: Binary): unknown {
  const buffer = binary instanceof ArrayBuffer ? binary : (binary.buffer as ArrayBuffer);
  if (buffer.detached) throw new Refusal("its buffer is detached");
  if (binary instanceof Float16Array) return tagged(FLOAT16_ARRAY, binaryBytes(binary));
  if (binary instanceof Buffer) return form("Buffer", binaryBytes(binary));
  if (binary instanceof DataView) return form("DataView", binaryBytes(binary));
  return binary instanceof ArrayBuffer ? form("ArrayBuffer", binaryBytes(binary)) : binary;
}

/** Writes a repeated node once, and refers to it afterwards, so that it comes back as one object. */
function markRepeats(tree: unknown, repeated: Set<unknown>): unknown {
  const numbers = new Map<unknown, number>();
  const parts = (node: unknown): unknown => {
    if (Array.isArray(node)) return node.map(mark);
    if (node instanceof Set) return new Set([...node].map(mark));
    if (node instanceof Map) return new Map([...node].map(([key, value]) => [mark(key), mark(value)]));
    return node instanceof cbor().Tag ? tagged((node as Tag).tag, mark((node as Tag).value)) : node;
  };
  const mark = (node: unknown): unknown => {
    if (!repeated.has(node)) return parts(node);
    if (numbers.has(node)) return tagged(SHARED, numbers.get(node));
    numbers.set(node, numbers.size);
    return tagged(SHAREABLE, parts(node));
  };
  return mark(tree);
}
