/** How the values of `once` reach the processes that a supervisor starts: in a file that has no name. */
import { closeSync, fstatSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EnvironmentError } from "../base/errors";
import { decodeValue } from "../wire/decode";
import { encodeValue } from "../wire/encode";
import { Reader } from "../wire/reader";
import { Writer } from "../wire/writer";
import { ONCE_DESCRIPTOR } from "./ticket";

/** For each function's text, the encoded outcome of each call, in order. */
export type Outcomes = Map<string, (Uint8Array | undefined)[]>;

export function toBytes(value: unknown, name: string): Uint8Array {
  const writer = new Writer();
  encodeValue(writer, value, name);
  return writer.view();
}

export function fromBytes(bytes: Uint8Array): unknown {
  return decodeValue(new Reader(bytes));
}

/** Returns the descriptor of a file that holds them. */
export function storeOutcomes(outcomes: Outcomes): number {
  const path = join(tmpdir(), `paragang-once-${crypto.randomUUID()}`);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "wx+", 0o600);
    unlinkSync(path);
    writeFileSync(descriptor, toBytes(outcomes, "the values of once"));
    return descriptor;
  } catch (cause) {
    if (descriptor !== undefined) closeSync(descriptor);
    const reason = (cause as Error).message;
    throw new EnvironmentError(`cannot keep the values of once in ${tmpdir()} (${reason}); set TMPDIR`, { cause });
  }
}

/** All locations share the file's position, so each reads by offset. */
export function inheritedOutcomes(): Outcomes {
  const bytes = Buffer.allocUnsafeSlow(fstatSync(ONCE_DESCRIPTOR).size);
  for (let at = 0; at < bytes.length; ) {
    at += readSync(ONCE_DESCRIPTOR, bytes, at, Math.min(2 ** 30, bytes.length - at), at);
  }
  return fromBytes(bytes) as Outcomes;
}
