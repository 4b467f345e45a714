import { openSync, readSync, unlinkSync } from "node:fs";
import type { Gang } from "../../../actors/gang/gang";
import { together } from "../../../actors/team/team";
import { FileError, onFile } from "../errors";
import { checkPath, type Path } from "../list-files";
import { packingOfName } from "../sources/packing";
import { claimPaths } from "../sources/share-files";
import { draftNameFor } from "./drafts";
import { FileWriter } from "./file-writer";
import { PendingFile } from "./pending-file";

/**
 * One file that all locations of a gang write, and that takes its name only when all have finished.
 * Either each appends its part with `write`, and the parts are joined in rank order, or each places bytes with
 * `writeAt`. All locations must see the same file system. Disposing it before `commit` leaves nothing behind.
 */
export class SharedFile implements Disposable {
  readonly path: string;
  readonly #gang: Gang;
  readonly #draft: string;
  /** On rank 0, whose part goes straight to the front of the draft. */
  readonly #pending: PendingFile | undefined;
  readonly #whole: FileWriter;
  /** Elsewhere a part's place is known only at the end, so until then it lies in a file with no name. */
  #part: FileWriter | undefined;

  private constructor(gang: Gang, path: string, draft: string, pending: PendingFile | undefined) {
    this.path = path;
    this.#gang = gang;
    this.#draft = draft;
    this.#pending = pending;
    this.#part = pending?.writer;
    this.#whole = pending?.writer ?? new FileWriter(openDraft(path, draft), path, undefined);
  }

  /** Collective. A name that ends in `.gz` or `.zst` packs what `write` is given. */
  static async create(gang: Gang, path: Path): Promise<SharedFile> {
    const name = checkPath(path);
    let pending: PendingFile | undefined;
    let file: SharedFile | undefined;
    try {
      return await together(gang, "creating a file", async (team) => {
        claimPaths(team, name);
        const draft = await team.decide(() => {
          pending = new PendingFile(gang, name);
          return pending.draft;
        });
        file = new SharedFile(gang, name, draft, pending);
        return file;
      });
    } catch (error) {
      (file ?? pending)?.dispose();
      throw error;
    }
  }

  /** Local. Appends bytes, or text as UTF-8, to this location's part. Buffered. */
  write(data: Uint8Array | string): void {
    this.#part ??= this.#openPart();
    this.#part.write(data);
  }

  /** Local. Writes at `position` in the whole file. Unbuffered. */
  writeAt(position: number, bytes: Uint8Array): void {
    if (packingOfName(this.path)) throw new FileError("write", this.path, "ESPIPE", "this format cannot be packed");
    this.#whole.writeAt(position, bytes);
  }

  /** Bytes in this location's part so far, before any packing. */
  get written(): number {
    return this.#part?.written ?? 0;
  }

  /** Collective. Joins the parts and gives the file its name. Rejects on every location alike. */
  commit(): Promise<void> {
    return together(this.#gang, "finishing a file", async (team) => {
      if (team.rank === 0) this.#whole.close();
      else this.#part?.flush();
      await team.meet();
      const position = await team.gang.exclusiveScan(this.#part?.stored ?? 0, (a, b) => a + b, 0);
      if (team.rank > 0) this.#copyPart(position);
      this.#whole.close();
      await team.meet();
      this.#pending?.publish();
    });
  }

  dispose(): void {
    this.#pending?.dispose();
    this.#part?.abandon();
    this.#whole.abandon();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #openPart(): FileWriter {
    return onFile("write", this.path, () => {
      const name = draftNameFor(this.#draft);
      const descriptor = openSync(name, "wx+", 0o600);
      unlinkSync(name);
      return new FileWriter(descriptor, this.path, packingOfName(this.path));
    });
  }

  #copyPart(position: number): void {
    const part = this.#part;
    if (part === undefined) return;
    const chunk = new Uint8Array(Math.min(part.stored, 1 << 20));
    for (let done = 0; done < part.stored; ) {
      const count = onFile("write", this.path, () => readSync(part.descriptor, chunk, 0, chunk.length, done));
      if (count === 0) throw new FileError("write", this.path, "EIO", "a part shrank while being joined");
      this.#whole.writeAt(position + done, chunk.subarray(0, count));
      done += count;
    }
  }
}

function openDraft(path: string, draft: string): number {
  try {
    return onFile("write", path, () => openSync(draft, "r+"));
  } catch (error) {
    if (!(error instanceof FileError) || error.code !== "ENOENT") throw error;
    throw new FileError("write", path, "ENOENT", "not every location sees its folder; use a shared file system");
  }
}

/** Collective. Creates the file, lets `fill` write on every location, and commits. Any failure reaches all. */
export async function writeTogether(
  gang: Gang,
  path: Path,
  fill: (file: SharedFile) => void | Promise<void>,
): Promise<void> {
  using file = await SharedFile.create(gang, path);
  await together(gang, "writing a file", () => fill(file));
  await file.commit();
}
