/*
 * A task's input or result is copied when it is made, and sent later with others. Each is encoded by itself, so two
 * tasks never share an object, and a function that reuses its buffer still gives the right results.
 */
import { type Binary, cloneBinary } from "../wire/binary";
import { decodeValue } from "../wire/decode";
import { encodeValue } from "../wire/encode";
import { Reader, type Surroundings } from "../wire/reader";
import { Writer } from "../wire/writer";

/** Binary data of this many bytes travels beside the encoded value, which saves two copies. */
const ATTACH_FROM = 2 ** 16;
const KEPT_BYTES = 2 ** 20;
const MANY = 32;
const NONE: readonly Binary[] = [];

export class Encoded {
  readonly bytes: Uint8Array;
  readonly attachments: readonly Binary[];

  constructor(bytes: Uint8Array, attachments: readonly Binary[]) {
    this.bytes = bytes;
    this.attachments = attachments;
  }
}

/** A primitive cannot change, so it stands for itself. */
export type Snapshot = Encoded | number | string | boolean | bigint | undefined;

/** About how many bytes it takes. */
export function sizeOf(snapshot: Snapshot): number {
  if (typeof snapshot !== "object") return typeof snapshot === "string" ? snapshot.length + 2 : 8;
  let size = snapshot.bytes.length;
  for (const { byteLength } of snapshot.attachments) size += byteLength;
  return size;
}

export function hasAttachments(snapshot: Snapshot): boolean {
  return typeof snapshot === "object" && snapshot.attachments.length > 0;
}

export class Snapshots {
  #spare: Writer | undefined;

  /** Throws what a send would. With `borrow`, long binary data is not copied, and must not change until it is sent. */
  take(value: unknown, name: string, borrow: boolean): Snapshot {
    const isPrimitive = typeof value !== "object" && typeof value !== "function" && typeof value !== "symbol";
    return isPrimitive ? (value as Snapshot) : this.#encode(value, name, borrow);
  }

  #encode(value: unknown, name: string, borrow: boolean): Encoded {
    // A getter in the value may itself start a task. Take the spare writer first, so that the inner call cannot
    // overwrite it.
    const writer = this.#spare ?? Object.assign(new Writer(), { references: "named", attachFrom: ATTACH_FROM });
    this.#spare = undefined;
    writer.reset();
    encodeValue(writer, value, name);
    const { attachments } = writer;
    const kept = attachments.length === 0 ? NONE : borrow ? attachments : attachments.map(cloneBinary);
    if (writer.bytes.length > KEPT_BYTES) return new Encoded(writer.view(), kept);
    const bytes = new Uint8Array(writer.length);
    writer.bytes.copy(bytes, 0, 0, writer.length);
    writer.reset();
    this.#spare = writer;
    return new Encoded(bytes, kept);
  }
}

/** Integers stay integers, since the engine would compile a task for doubles if it were given those. */
function asNumbers(snapshots: readonly Snapshot[]): Int32Array | Float64Array | undefined {
  let integers = true;
  for (let index = 0; index < snapshots.length; index++) {
    const value = snapshots[index];
    if (typeof value !== "number") return undefined;
    if (integers && !Object.is(value | 0, value)) integers = false;
  }
  return new (integers ? Int32Array : Float64Array)(snapshots as number[]);
}

/**
 * Appends to a message the bytes of all encoded snapshots, their attachments, and then each snapshot, with null in
 * place of an encoded one. Many numbers go as one typed array instead.
 */
export function appendSnapshots(message: unknown[], snapshots: readonly Snapshot[]): unknown[] {
  const numbers = snapshots.length < MANY ? undefined : asNumbers(snapshots);
  const start = message.push(numbers, undefined) - 2;
  if (numbers !== undefined) return message;
  let parts: Uint8Array[] | undefined;
  let attached: Binary[] | undefined;
  for (const snapshot of snapshots) {
    if (typeof snapshot !== "object") message.push(snapshot);
    else {
      message.push(null);
      parts ??= [];
      parts.push(snapshot.bytes);
      if (snapshot.attachments.length > 0) attached = (attached ?? []).concat(snapshot.attachments);
    }
  }
  if (parts !== undefined) message[start] = parts.length === 1 ? parts[0] : Buffer.concat(parts);
  message[start + 1] = attached;
  return message;
}

/** Reads the values that `appendSnapshots` wrote after `start` other entries. */
export class SnapshotReader implements Surroundings {
  readonly #message: readonly unknown[];
  readonly #start: number;
  readonly #references: Surroundings;
  readonly #values: ArrayLike<unknown>;
  #at: number;
  #attached = 0;
  #reader: Reader | undefined;

  constructor(message: readonly unknown[], start: number, references: Surroundings) {
    this.#message = message;
    this.#start = start;
    const isNumeric = message.length === start + 2 && message[start] !== undefined;
    this.#values = isNumeric ? (message[start] as ArrayLike<number>) : message;
    this.#at = isNumeric ? 0 : start + 2;
    this.#references = references;
  }

  get left(): number {
    return this.#values.length - this.#at;
  }

  /** After an UndecodableError, the next value can still be read. */
  next(): unknown {
    const value = this.#values[this.#at++];
    if (value !== null) return value;
    this.#reader ??= new Reader(this.#message[this.#start] as Uint8Array, this);
    return decodeValue(this.#reader);
  }

  nextAttachment(): Binary {
    return (this.#message[this.#start + 1] as Binary[])[this.#attached++]!;
  }

  resolve(kind: string, address: unknown): unknown {
    return this.#references.resolve(kind, address);
  }
}
