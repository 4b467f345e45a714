// These types are the stored format, as docs/checkpoints.md describes it. A change to them needs a new FORMAT.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeStored } from "../../../actors/store/decode";
import { checksum, commitFile } from "../../../actors/store/disk";
import { encodeStored } from "../../../actors/store/encode";
import { onDisk, StorageError } from "../../../actors/store/errors";

const FORMAT = 1;
const MANIFEST = "manifest.cbor";
const STATE = "state.cbor";

/** A stretch of a file that has one checksum. The header of a .npy file is a block of no items. */
export type Block = readonly [items: number, bytes: number, checksum: number];

/** One file, which holds the items `start..start + length` of a column. */
export interface Piece {
  readonly file: string;
  readonly start: number;
  readonly length: number;
  /** The rank that wrote it. */
  readonly rank: number;
  readonly blocks: readonly Block[];
}

/** A sequence of items. `type` names the class of array that holds them in memory. */
export interface Column {
  readonly type: string;
  readonly length: number;
  readonly pieces: readonly Piece[];
}

/** A container. Each kind adds fields of its own. */
export interface Part {
  readonly kind: string;
  /** Where it stands in the state, such as `layers[0].weights`. */
  readonly path: string;
}

export interface Manifest {
  /** The program's own. */
  readonly version: number | string;
  readonly locations: number;
  readonly parts: readonly Part[];
}

export const damaged = (path: string, what: string) => new StorageError("damaged", `${path} ${what}`);

/**
 * Runs calls that read `path`. A missing or unreadable file counts as damage to the checkpoint. Other failures may be
 * temporary, and do not.
 */
export function reading<Result>(path: string, work: () => Result): Result {
  return onDisk(`read ${path}`, () => {
    try {
      return work();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "ENOENT" || code === "ENOTDIR" || code === "EISDIR") throw damaged(path, "is missing");
      throw code === "EIO" ? damaged(path, "cannot be read from the disk") : error;
    }
  });
}

/** A CBOR byte string that holds the checksum, so that the file stays a sequence of CBOR items. */
function sealOf(bytes: Uint8Array): Buffer {
  const seal = Buffer.of(0x44, 0, 0, 0, 0);
  seal.writeUInt32BE(checksum(bytes), 1);
  return seal;
}

function readSealed(path: string): Uint8Array {
  const all = reading(path, () => readFileSync(path));
  const bytes = all.subarray(0, -5);
  if (bytes.length === 0 || !sealOf(bytes).equals(all.subarray(-5))) throw damaged(path, "does not match its checksum");
  return bytes;
}

/** Local. `state` is the encoded object, in which numbers stand for the parts. The manifest goes last. */
export function writeManifest(folder: string, manifest: Manifest, state: Uint8Array): void {
  const bytes = encodeStored({ format: FORMAT, saved: new Date(), state: checksum(state), ...manifest }, "manifest");
  commitFile(join(folder, STATE), Buffer.concat([state, sealOf(state)]));
  commitFile(join(folder, MANIFEST), Buffer.concat([bytes, sealOf(bytes)]));
}

/** Local. */
export function readManifest(folder: string): { manifest: Manifest; state: Uint8Array } {
  const manifest = decodeStored(readSealed(join(folder, MANIFEST))) as Manifest & { format: number; state: number };
  if (manifest.format !== FORMAT) {
    const formats = `has format ${manifest.format}, and this version of paragang reads format ${FORMAT}`;
    throw new StorageError("version", `${folder} ${formats}; upgrade paragang`);
  }
  const state = readSealed(join(folder, STATE));
  if (checksum(state) !== manifest.state) throw damaged(join(folder, STATE), "belongs to another checkpoint");
  return { manifest, state };
}
