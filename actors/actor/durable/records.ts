// The journal's layout is described in docs/durable-actors.md.
import { checksum } from "../../store/disk";
import { StorageError } from "../../store/errors";

const MAGIC = Buffer.from("paragang actors\n");
const FORMAT = 1;
export const MARK_BYTES = 8;
export const FILE_HEADER = 32;
export const RECORD_HEADER = 32;
const CHECKED_FROM = 12;

/** One actor's state at one moment. No bytes of state erase it, and a record with no name only closes the file. */
export interface StateRecord {
  readonly name: string;
  readonly type: string;
  readonly version: number;
  readonly state: Uint8Array;
}

/** `mark` starts each of the file's records. It is random, so that no state can pass for a record. */
export function fileHeader(mark: Uint8Array): Buffer {
  const header = Buffer.alloc(FILE_HEADER);
  header.set(MAGIC);
  header.writeUInt32LE(FORMAT, 16);
  header.set(mark, 20);
  header.writeUInt32LE(checksum(header.subarray(0, 28)), 28);
  return header;
}

export function markOf(header: Buffer, path: string): Buffer {
  const damaged = (fault: string) => new StorageError("damaged", `${path} ${fault}`);
  if (header.length < FILE_HEADER || !MAGIC.equals(header.subarray(0, 16))) throw damaged("is no journal of actors");
  if (header.readUInt32LE(28) !== checksum(header.subarray(0, 28))) throw damaged("has a damaged header");
  const format = header.readUInt32LE(16);
  if (format === FORMAT) return Buffer.from(header.subarray(20, 28));
  throw new StorageError("version", `${path} has format ${format}, and this version of paragang reads ${FORMAT}`);
}

export function sizeOf({ name, type, state }: StateRecord): number {
  return RECORD_HEADER + Buffer.byteLength(name) + Buffer.byteLength(type) + state.length;
}

/** `forced` is how much of the file was safely on disk before this record was written. Returns where it ends. */
export function writeRecord(into: Buffer, at: number, record: StateRecord, mark: Uint8Array, forced: number): number {
  const nameBytes = into.write(record.name, at + RECORD_HEADER);
  const typeBytes = into.write(record.type, at + RECORD_HEADER + nameBytes);
  const stateAt = at + RECORD_HEADER + nameBytes + typeBytes;
  const end = stateAt + record.state.length;
  into.set(record.state, stateAt);
  into.set(mark, at);
  into.writeBigUInt64LE(BigInt(forced), at + 12);
  into.writeUInt32LE(record.version, at + 20);
  into.writeUInt16LE(nameBytes, at + 24);
  into.writeUInt16LE(typeBytes, at + 26);
  into.writeUInt32LE(record.state.length, at + 28);
  into.writeUInt32LE(checksum(into.subarray(at + CHECKED_FROM, end)), at + MARK_BYTES);
  return end;
}

/** How long the record that starts with `header` claims to be, or undefined if that is no record's header. */
export function claimedSize(header: Buffer, mark: Buffer): number | undefined {
  if (header.length < RECORD_HEADER || mark.compare(header, 0, MARK_BYTES) !== 0) return undefined;
  return RECORD_HEADER + header.readUInt16LE(24) + header.readUInt16LE(26) + header.readUInt32LE(28);
}

/** Undefined unless `bytes` are one sound record. Its state is a view of them. */
export function parseRecord(bytes: Buffer, mark: Buffer): (StateRecord & { readonly forced: number }) | undefined {
  if (claimedSize(bytes, mark) !== bytes.length) return undefined;
  if (bytes.readUInt32LE(MARK_BYTES) !== checksum(bytes.subarray(CHECKED_FROM))) return undefined;
  const typeAt = RECORD_HEADER + bytes.readUInt16LE(24);
  const stateAt = typeAt + bytes.readUInt16LE(26);
  return {
    name: bytes.toString("utf8", RECORD_HEADER, typeAt),
    type: bytes.toString("utf8", typeAt, stateAt),
    version: bytes.readUInt32LE(20),
    state: bytes.subarray(stateAt),
    forced: Number(bytes.readBigUInt64LE(12)),
  };
}
